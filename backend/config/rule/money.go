package rule

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/strictjson"
)

// Money is an exact amount that is not negative.
type Money struct {
	Value    decimal.Decimal
	Currency string // empty if the detail names none
	field    string // where the value stands
}

func (m Money) String() string { return strings.TrimSpace(m.Value.String() + " " + m.Currency) }

// AmountOf reads a detail's amount: {"amount": {"value", "currency"}}, or a bare
// "amount" beside "currency". Fails means that there is none.
func AmountOf(detail strictjson.Node) (Money, Verdict) {
	amount, found := lookUp(detail, "amount")
	if found != Holds {
		return Money{}, found
	}
	money, currencyField := Money{field: "amount"}, "currency"
	if amount.Kind == strictjson.Object {
		money.field, currencyField = "amount.value", "amount.currency"
		if _, beside := lookUp(detail, "currency"); beside != Fails { // a reader might take either
			return Money{}, Doubtful
		}
	}
	value, hasValue := lookUp(detail, money.field)
	number, isNumber := numberOf(value)
	currency, hasCurrency := lookUp(detail, currencyField)
	isAmount := hasValue == Holds && isNumber && !number.IsNegative() // a negative one would make room under a limit
	isCurrencyUnclear := hasCurrency == Doubtful || hasCurrency == Holds && currency.Kind != strictjson.String
	if !isAmount || isCurrencyUnclear {
		return Money{}, Doubtful
	}
	money.Value = number
	if hasCurrency == Holds {
		money.Currency = currency.Text
	}
	return money, Holds
}

// HasAmount reports whether any of the details carries an amount, in whatever form.
func HasAmount(details capability.Details) bool {
	return slices.ContainsFunc(details, func(detail strictjson.Node) bool {
		_, found := AmountOf(detail)
		return found != Fails
	})
}
