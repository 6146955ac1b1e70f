package notify

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/mask"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/wire"
)

// maxAlertBody is about the four lines that the most sparing systems show.
const maxAlertBody = 180

// Alert is a request's notification, native or pushed. Its texts are plain, and of one line each.
type Alert struct {
	RequestID string `json:"request_id"`
	Title     string `json:"title"` // never the asker's words, since it reads as Assent's own
	Body      string `json:"body"`
	// Digest is set only if the alert shows the whole request, and so may offer Approve and Deny.
	Digest string `json:"digest,omitempty"`
}

// AlertOf returns a request's notification.
func AlertOf(tx *store.Tx, request consent.Request) (Alert, error) {
	if hidden, err := IsDiscreet(tx); hidden || err != nil {
		return Alert{RequestID: request.ID(), Title: "Approval needed", Body: "Open Assent to see the request."}, err
	}
	request = request.Summary()
	shown := request.Document
	if request.Abridged { // a secret that is cut in two might not be masked
		shown.Details = nil
	}
	sentence := sentenceOf(masked(shown))
	if use, isUse := useOf(shown); isUse {
		sentence = askerOf(shown) + ": " + mask.Text(brokered.Summary(use))
	}
	hidesSecret := strings.Contains(sentence, mask.Mark) // and nobody may approve what they have not seen
	alert := Alert{
		RequestID: request.ID(),
		Title:     "Approval needed: " + visible.Excerpt(shown.Purpose().Description, 60),
		Body:      visible.Excerpt(visible.Text(sentence), maxAlertBody),
	}
	if !request.Abridged && !needsCard(shown) && !hidesSecret && !couldMislead(shown, sentence) {
		alert.Digest = request.Digest
	}
	return alert, nil
}

// masked hides keys and passwords, since systems show notifications on locked screens, and keep them.
func masked(shown display.Document) display.Document {
	shown.BindingMessage = mask.Text(shown.BindingMessage)
	shown.Details = slices.Clone(shown.Details)
	for i, detail := range shown.Details {
		members := slices.Clone(detail.Children)
		for j, member := range members {
			members[j] = rule.MaskedValue(member.Name, member)
			members[j].Name = member.Name
		}
		shown.Details[i].Children = members
	}
	return shown
}

// needsCard reports whether a click is too little, or the card holds something that sentenceOf leaves out.
func needsCard(shown display.Document) bool {
	onlyOpenID := slices.Equal(shown.ScopeNames(), []string{wire.ScopeOpenID})
	isUnproven := shown.Client.Public && shown.Agent == nil
	return anyOf(
		shown.NeedsPasskey(),         // a notification's button is only a click
		shown.IsConversation(),       // a question takes an answer, and a plan has to be read
		shown.HasWarning(),           // the owner has to see the warning
		len(shown.Capabilities) != 1, // the title names one capability
		len(shown.Details) > 1,       // several details would run together
		hasUnsaidUse(shown),          // the sentence does not give a use's body or headers, or what is signed
		len(shown.Actors) > 0,        // the sentence does not say who else would act,
		len(shown.Changes) > 0,       // nor how the settings would change,
		shown.Secret != nil,          // nor which secret would change,
		len(shown.Abilities) > 0,     // nor what the client would become able to do,
		len(shown.Defaults) > 0,      // nor what its agents could then do without asking,
		shown.Operation != nil,       // nor which operation would be allowed,
		shown.Resource != nil,        // nor which resource the token is for,
		shown.Redirect != nil,        // nor where a browser would take the answer,
		shown.UserCode != "",         // nor which code the owner has to compare,
		!onlyOpenID,                  // nor which scopes are asked for
		shown.Client.FirstContact,    // the owner has never approved this client
		shown.Client.Trackable,       // it would get an identifier that is not pairwise
		shown.Client.Sector != "",    // it would get the identifiers of a web host
		isUnproven,                   // with no credentials and no agent's signature, anyone could be asking
	)
}

// couldMislead reports whether the owner might read something else in the sentence than what is asked.
func couldMislead(shown display.Document, sentence string) bool {
	unquoted := shown.Who() + shown.BindingMessage
	return anyOf(
		widthOf(sentence) > maxAlertBody,     // the system could cut off its end
		visible.Text(sentence) != sentence,   // it has characters that do not show as they are
		strings.ContainsAny(unquoted, "“”·"), // the asker's words could pass for the sentence's own,
		hasOddMemberName(shown.Details),      // and so could a member's name, which is not quoted either
	)
}

func anyOf(conditions ...bool) bool { return slices.Contains(conditions, true) }

var oneWord = regexp.MustCompile(`^\w+$`)

func hasOddMemberName(details capability.Details) bool {
	for _, detail := range details {
		for _, member := range detail.Children {
			if !oneWord.MatchString(member.Name) {
				return true
			}
		}
	}
	return false
}

// useOf returns a request's one detail, if that is the use of a secret.
func useOf(shown display.Document) (_ strictjson.Node, isUse bool) {
	if len(shown.Details) != 1 || !capability.UsesSecret(capability.TypeOf(shown.Details[0])) {
		return strictjson.Node{}, false
	}
	return shown.Details[0], true
}

func hasUnsaidUse(shown display.Document) bool {
	use, isUse := useOf(shown)
	query, _ := use.Member("query")
	mimicsSentence := strings.Contains(query.Text, " ")
	unsaid := use.Without("type", "secret", "method", "origin", "path", "query", "program", "project")
	return isUse && (len(unsaid.Children) > 0 || mimicsSentence)
}

func askerOf(shown display.Document) string {
	if shown.Agent != nil && shown.Agent.Attester == "" {
		return "Unverified agent “" + shown.Who() + "” asks"
	}
	return "“" + shown.Who() + "” asks"
}

func sentenceOf(shown display.Document) string {
	var text strings.Builder
	text.WriteString(askerOf(shown))
	for _, detail := range shown.Details { // before the message, which could otherwise pass for them
		members := shownMembers(detail)
		separator := " for "
		for _, member := range members {
			text.WriteString(separator + member.Name + " " + visible.Excerpt(string(member.JSON()), maxAlertBody))
			separator = " · "
		}
		if len(members) > 0 && shown.BindingMessage != "" {
			text.WriteString(" · and says")
		}
	}
	if shown.BindingMessage != "" {
		text.WriteString(": " + shown.BindingMessage)
	}
	return text.String()
}

// shownMembers leaves out a gate's facts about its disk, which the card does not show either.
func shownMembers(detail strictjson.Node) []strictjson.Node {
	if capability.IsConversation(capability.TypeOf(detail)) { // which its message sums up
		return nil
	}
	if rule.IsForGates(capability.TypeOf(detail)) {
		detail = detail.Without(effect.FactsMember)
	}
	return detail.Without("type").Children
}

// No character of these scripts is wider than two columns. Outside them, one can fill half a line.
var narrowScripts = []*unicode.RangeTable{
	unicode.Latin, unicode.Greek, unicode.Cyrillic, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul,
}

// widthOf estimates from above, in columns.
func widthOf(text string) (width int) {
	for _, r := range text {
		switch {
		case r < unicode.MaxASCII || strings.ContainsRune("“”·’", r):
			width++
		case unicode.In(r, narrowScripts...):
			width += 2
		default:
			width += maxAlertBody / 2
		}
	}
	return width
}
