package rule

import (
	"path"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/strictjson"
)

// Verdict is the result of testing a detail. Only Holds lets a rule allow.
type Verdict int

// The verdicts, in an order in which the least of several is their conjunction.
const (
	Fails Verdict = iota // the field is absent, or its value is outside the constraint
	// Doubtful means that the field is there in a form that cannot be judged,
	// which some other reader may yet make sense of.
	Doubtful
	Holds
)

func verdictOf(holds bool) Verdict {
	if holds {
		return Holds
	}
	return Fails
}

// Test judges a detail by all the constraints.
func (cs Constraints) Test(detail strictjson.Node) Verdict {
	verdict := Holds
	for _, constraint := range cs {
		verdict = min(verdict, constraint.Test(detail))
	}
	return verdict
}

// Test judges a detail by one constraint.
func (c Constraint) Test(detail strictjson.Node) Verdict {
	value, found := lookUp(detail, c.Field)
	if found != Holds {
		return found
	}
	return c.testValue(value)
}

// Each request is tested against every rule of its host, so an operand is parsed once.
var operands = memo.Table[strictjson.Node]{Size: 8192}

func (c Constraint) operand() (strictjson.Node, error) {
	return operands.Get(c.Value, func() (strictjson.Node, error) { return strictjson.Parse([]byte(c.Value)) })
}

func (c Constraint) testValue(value strictjson.Node) Verdict {
	operand, err := c.operand()
	if err != nil {
		return Doubtful
	}
	switch c.Operator {
	case Equal:
		return compare(value, operand)
	case In:
		return among(value, operand)
	case NotIn:
		return Holds - among(value, operand) // swaps Holds and Fails, and keeps a doubt
	case StartsWith:
		return startsWith(value, operand)
	case FlagsIn:
		return flagsIn(value, operand)
	case Under:
		return under(value, operand.Text)
	case Max, Min:
		number, isNumber := numberOf(value)
		if bound, isBound := numberOf(operand); isNumber && isBound {
			return verdictOf(
				c.Operator == Max && number.LessThanOrEqual(bound) || c.Operator == Min && number.GreaterThanOrEqual(bound),
			)
		}
	}
	return Doubtful
}

// lookUp follows a dotted path through objects.
func lookUp(node strictjson.Node, path string) (strictjson.Node, Verdict) {
	for name := range strings.SplitSeq(path, ".") {
		if node.Kind != strictjson.Object {
			return node, Doubtful
		}
		index := slices.IndexFunc(node.Children, func(member strictjson.Node) bool {
			return strings.EqualFold(member.Name, name)
		})
		if index < 0 {
			return node, Fails
		}
		node = node.Children[index]
		if node.Name != name {
			return node, Doubtful
		}
	}
	return node, Holds
}

// compare tests equality. Values of different kinds are neither equal nor known
// to differ, except that a decimal in a string compares with a number.
func compare(value, operand strictjson.Node) Verdict {
	if number, isNumber := numberOf(value); isNumber && operand.Kind == strictjson.Number {
		wanted, _ := numberOf(operand)
		return verdictOf(number.Equal(wanted))
	}
	if value.Kind != operand.Kind {
		return Doubtful
	}
	return verdictOf(value.Equal(operand))
}

func among(value, list strictjson.Node) Verdict {
	if list.Kind != strictjson.Array {
		return Doubtful
	}
	verdict := Fails
	for _, item := range list.Children {
		verdict = max(verdict, compare(value, item))
	}
	return verdict
}

func startsWith(words, leading strictjson.Node) Verdict {
	if words.Kind != strictjson.Array {
		return Doubtful
	}
	for i, wanted := range leading.Children {
		if i == len(words.Children) {
			return Fails
		}
		// A word that the shell expands may become any number of words, so nothing after it can be told.
		if verdict := compare(words.Children[i], wanted); verdict != Holds {
			return verdict
		}
	}
	return Holds
}

var plainStart = memo.MustCompile(`^[\w./~]`)

// mayBeFlag also holds for a word such as *, which the shell may turn into a flag.
func mayBeFlag(word strictjson.Node) bool {
	if word.Kind == strictjson.String {
		return strings.HasPrefix(word.Text, "-") || strings.HasPrefix(word.Text, "+")
	}
	source, _ := word.Member("expands")
	return !plainStart.MatchString(source.Text)
}

func flagsIn(words, allowed strictjson.Node) Verdict {
	if words.Kind != strictjson.Array {
		return Doubtful
	}
	return verdictOf(!slices.ContainsFunc(words.Children, func(word strictjson.Node) bool {
		return mayBeFlag(word) && among(word, allowed) != Holds
	}))
}

func under(file strictjson.Node, folder string) Verdict {
	if file.Kind != strictjson.String || !isPlainPath(file.Text) {
		return Doubtful
	}
	if onDrive.MatchString(folder) { // Windows ignores letter case
		file.Text, folder = strings.ToLower(file.Text), strings.ToLower(folder)
	}
	return verdictOf(file.Text == folder || strings.HasPrefix(file.Text, strings.TrimSuffix(folder, "/")+"/"))
}

var (
	absolutePath = memo.MustCompile(`^([A-Za-z]:)?/[^\\\x00]*$`)
	onDrive      = memo.MustCompile(`^[A-Za-z]:/`)
)

// isPlainPath reports whether a path is absolute, and has no step that leads back up.
func isPlainPath(text string) bool {
	isDriveTop := len(text) == len("C:/") && onDrive.MatchString(text)
	return absolutePath.MatchString(text) && (path.Clean(text) == text || isDriveTop)
}

// No sign but minus, no exponent, no grouping, and no leading zero that could be read as octal.
var decimalSyntax = memo.MustCompile(`^-?(0|[1-9][0-9]{0,39})(\.[0-9]{1,40})?$`)

// numberOf reads a JSON number, or a string that holds a plain decimal.
func numberOf(node strictjson.Node) (decimal.Decimal, bool) {
	if node.Kind != strictjson.Number && (node.Kind != strictjson.String || !decimalSyntax.MatchString(node.Text)) {
		return decimal.Zero, false
	}
	number, err := decimal.NewFromString(node.Text)
	return number, err == nil
}
