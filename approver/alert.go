package approver

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/wire"
)

const (
	// Only the oldest few prompts have a notification, so that a burst does not fill the screen.
	maxAlerts = 3
	// maxAlertBody is about the four lines that the most sparing systems show.
	maxAlertBody = 180
)

// Alert is a request's notification, native or pushed. Its texts are plain, and of one line each.
type Alert struct {
	RequestID string `json:"request_id"`
	Title     string `json:"title"` // never the asker's words, since it reads as Assent's own
	Body      string `json:"body"`
	// Digest is set only if the alert shows the whole request, and so may offer Approve and Deny.
	Digest string `json:"digest,omitempty"`
}

var discreet = store.NewSingle[bool]("discreet_alerts")

// Alerts returns the notifications that should be showing.
func (a *Approver) Alerts(tx *store.Tx) (alerts []Alert, err error) {
	pending, _, err := a.server.Consent.Inbox(tx, maxAlerts)
	for i := 0; i < len(pending) && err == nil; i++ {
		var alert Alert
		alert, err = alertOf(tx, pending[i])
		alerts = append(alerts, alert)
	}
	return alerts, err
}

func alertOf(tx *store.Tx, request consent.Request) (Alert, error) {
	shown := request.Document
	if hidden, _, err := discreet.Get(tx); hidden || err != nil {
		return Alert{RequestID: request.ID(), Title: "Approval needed", Body: "Open Assent to see the request."}, err
	}
	alert := Alert{RequestID: request.ID(), Title: "Approval needed: " + visible.Excerpt(shown.Purpose().Description, 60)}
	body := sentenceOf(shown)
	if isPlain(shown) && widthOf(body) <= maxAlertBody && visible.Text(body) == body && !mimicsFrame(shown) {
		alert.Digest = request.Digest
	}
	alert.Body = visible.Excerpt(visible.Text(body), maxAlertBody)
	return alert, nil
}

func sentenceOf(shown display.Document) string {
	var text strings.Builder
	if shown.Agent != nil && shown.Agent.Attester == "" {
		text.WriteString("Unverified agent ")
	}
	fmt.Fprintf(&text, "“%s” asks", shown.Who())
	for _, detail := range shown.Details { // before the message, which could otherwise pass for them
		separator := " for "
		for _, member := range shownMembers(detail) {
			text.WriteString(separator + member.Name + " " + visible.Excerpt(string(member.JSON()), maxAlertBody))
			separator = " · "
		}
		if separator != " for " && shown.BindingMessage != "" {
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
	if rule.IsForGates(capability.TypeOf(detail)) {
		detail = detail.Without(effect.FactsMember)
	}
	return detail.Without("type").Children
}

// widthOf estimates from above, in columns. Outside the scripts listed, one character can fill half a line.
func widthOf(text string) (width int) {
	for _, r := range text {
		switch {
		case r < unicode.MaxASCII || strings.ContainsRune("“”·’", r):
			width++
		case unicode.In(r, unicode.Latin, unicode.Greek, unicode.Cyrillic, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul):
			width += 2
		default:
			width += maxAlertBody / 2
		}
	}
	return width
}

var plainName = regexp.MustCompile(`^\w+$`)

// mimicsFrame reports whether the asker's text that is not quoted could pass for the sentence's own.
func mimicsFrame(shown display.Document) bool {
	return strings.ContainsAny(shown.Who()+shown.BindingMessage, "“”·") || slices.ContainsFunc(shown.Details, func(detail strictjson.Node) bool {
		return slices.ContainsFunc(detail.Children, func(member strictjson.Node) bool { return !plainName.MatchString(member.Name) })
	})
}

// isPlain reports whether a click is enough, and the card would hold no more than sentenceOf says and no warning.
func isPlain(shown display.Document) bool {
	client := shown.Client
	return !shown.NeedsPasskey() && !shown.HasWarning() && len(shown.Capabilities) == 1 && len(shown.Details) <= 1 &&
		len(shown.Actors)+len(shown.Changes)+len(shown.Abilities)+len(shown.Defaults) == 0 && shown.Operation == nil && shown.Resource == nil && shown.Redirect == nil &&
		slices.Equal(shown.ScopeNames(), []string{wire.ScopeOpenID}) &&
		!client.FirstContact && !client.Trackable && client.Sector == "" && (!client.Public || shown.Agent != nil)
}

// AnswerAlert acts on a notification's button. The digest is that of its Alert.
func (a *Approver) AnswerAlert(tx *store.Tx, requestID, digest string, approved bool) error {
	request, err := a.server.Consent.Undecided(tx, requestID)
	if err != nil {
		return err
	}
	switch alert, err := alertOf(tx, request); {
	case err != nil:
		return err
	case alert.Digest == "" || alert.Digest != digest:
		return httpapi.Forbidden("this request can only be answered on its card")
	case approved:
		return a.server.Consent.Approve(tx, requestID, consent.Decision{Method: consent.Click, Digest: digest})
	}
	return a.server.Consent.Deny(tx, requestID, consent.Click)
}

func (a *Approver) setDiscreet(tx *store.Tx, c *call, body struct {
	Discreet bool `json:"discreet"`
}) error {
	if !body.Discreet {
		if err := a.requireToWiden(tx, c); err != nil {
			return err
		}
	}
	tx.OnCommit(a.announce)
	return discreet.Put(tx, body.Discreet)
}
