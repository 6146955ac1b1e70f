package rego

func read(m *module, _ string) (Reading, []path) {
	return Reading{Syntax: m.syntax, Ways: [][]Condition{{{Text: m.code, Source: true}}}}, nil
}
