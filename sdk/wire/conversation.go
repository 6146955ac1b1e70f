package wire

// Types of authorization_details with which an agent talks to its owner. Only the owner decides them, and never a rule.
const (
	// DetailQuestions has "questions", a list of [Question]. An approval's token has an [Answer] to each.
	DetailQuestions = "assent_questions"
	// DetailPlan has "plan", a text in Markdown. A denial's note says what to change.
	DetailPlan = "assent_plan"
)

// Question asks the owner to choose among options, or to answer in their own words.
type Question struct {
	Text     string   `json:"question"`
	Header   string   `json:"header,omitempty"` // its topic, in a word or two
	Options  []Option `json:"options,omitempty"`
	Multiple bool     `json:"multiple,omitempty"` // several options may be chosen
}

// Option is one answer that a Question offers.
type Option struct {
	Label       string `json:"label"`
	Description string `json:"description,omitempty"`
	Preview     string `json:"preview,omitempty"` // a sample, which is shown as plain text
}

// Answer is what the owner said to one Question. It is never empty.
type Answer struct {
	Chosen []string `json:"chosen,omitempty"` // the labels of options
	Text   string   `json:"text,omitempty"`   // their own words, within the limits of a note
}
