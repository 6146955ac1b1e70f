package rule

import (
	"path"
	"slices"
	"strings"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

// Place returns the project or folder that terms for commands and tools are held to, if there is one.
func (t Terms) Place() string {
	w := writer{left: t}
	if place, _ := w.takePlace(); place != "" {
		return place
	}
	if capability.UsesSecret(t.Capability) { // whose path is an API's
		return ""
	}
	folder, _ := w.takeText("path", Under)
	return folder
}

// IsForRoutine reports whether the terms are those of "Routine work in this project".
func (t Terms) IsForRoutine() bool {
	return t.namesEffects() && slices.Equal(t.effectNames(), []string{effect.Routine.String()})
}

func (w *writer) takePlace() (place string, said Constraint) {
	for _, wanted := range []Constraint{
		{Field: fieldProject, Operator: Equal}, {Field: "cwd", Operator: Equal}, {Field: "cwd", Operator: Under},
	} {
		if place, found := w.takeText(wanted.Field, wanted.Operator); found {
			return place, wanted
		}
	}
	return "", Constraint{}
}

// call says what terms for commands and tools cover, and where. It is a noun if it
// is about effects, and otherwise starts with a verb.
func (w *writer) call(does Effect) (phrase Wording, isNoun bool) {
	place, said := w.takePlace()
	w.place = place
	isAboutTool := w.left.Capability == capability.ToolCall && !w.left.has("argv") && !w.left.has("command")
	switch names := w.takeTexts(fieldEffect); {
	case len(names) > 0:
		phrase, isNoun = w.effects(names)
	case isAboutTool:
		phrase = w.tool(said)
	default:
		phrase = w.command()
	}
	switch anywhere := w.takeFree("cwd"); {
	case place != "":
		return phrase.then(" in ", w.where(said)), isNoun
	case anywhere, does == Allow && !w.left.has("cwd") && !w.left.has(fieldProject) && !w.namesFile:
		return phrase.then(" in any project"), isNoun
	}
	return phrase, isNoun
}

func (w *writer) where(said Constraint) Wording {
	name := path.Base(w.place)
	if below, isInside := strings.CutPrefix(w.place, w.project+"/"); isInside && w.project != "" {
		name = path.Base(w.project) + "/" + below
	}
	phrase := words(literal(name).String())
	if said.Operator == Under {
		phrase = phrase.then(" or below")
	}
	switch {
	case w.isBrief:
		return phrase
	case said.Field == fieldProject:
		return phrase.then(" (the project ", literal(w.place)).then(")")
	}
	return phrase.then(" (", literal(w.place)).then(")")
}

// file shows a path from the rule's place, if it lies there.
func (w *writer) file(name string) Wording {
	if w.place != "" {
		name = strings.TrimPrefix(name, w.place+"/")
	}
	return literal(name)
}

func (w *writer) command() Wording {
	var phrase Wording
	if argv, found := w.take("argv", Equal); found {
		phrase = words("run ").then("", w.cut(literal(CommandLine(argv))))
	} else if line, found := w.takeText("command", Equal); found {
		phrase = words("run ").then("", w.cut(literal(line)))
	} else if leading, found := w.take("argv", StartsWith); found {
		phrase = words("run ").then("commands that start with ", literal(CommandLine(leading)))
		if flags, found := w.take("argv", FlagsIn); found {
			phrase = phrase.then(" and have ", flagsInWords(flags))
		}
	} else if program, found := w.takeText(fieldRuns, Equal); found {
		phrase = words("run ").then("", literal(program)).then(" with any arguments")
	} else {
		phrase = words("run ").then("any command")
	}
	if w.isBrief {
		w.takeText("program", Equal) // the file that assent run found for the first word
	}
	return phrase
}

func flagsInWords(flags strictjson.Node) Wording {
	if len(flags.Children) == 0 {
		return words("no flags")
	}
	return words("no flags beyond ").then("", literal(CommandLine(flags)))
}

func (w *writer) tool(place Constraint) Wording {
	phrase := words("use ").then("any tool")
	if name, found := w.takeText("tool", Equal); found {
		phrase = words("use ").then("", toolInWords(name))
	}
	if server, found := w.take("server", Equal); found {
		phrase = phrase.then(" of the MCP server ", w.cut(literal(CommandLine(server))))
	}
	anyInput := w.takeFree("input")
	w.takeFree("other_parameters")
	w.takeFree("path")
	if file, found := w.takeText("path", Equal); found {
		w.namesFile = true
		w.takeIf(func(c Constraint, value strictjson.Node) bool {
			return c.Field == "input.file_path" && c.Operator == Equal && value.Text == file
		})
		return phrase.then(" on ", w.file(file))
	}
	switch folder, found := w.takeText("path", Under); {
	case found && folder == w.place && place.Operator == Under:
		return phrase.then(" on files")
	case found:
		w.namesFile = true
		return phrase.then(" on files below ", w.file(folder))
	case anyInput:
		return phrase.then(" with any input")
	}
	return phrase
}

// SplitToolName takes apart the name that coding agents give an MCP server's
// tool. The server is empty for any other tool.
func SplitToolName(name string) (server, tool string) {
	rest, isMCP := strings.CutPrefix(name, "mcp__")
	server, tool, hasBoth := strings.Cut(rest, "__")
	if !isMCP || !hasBoth || server == "" {
		return "", name
	}
	return server, tool
}

func toolInWords(name string) Wording {
	server, tool := SplitToolName(name)
	if server == "" {
		return literal(tool)
	}
	return literal(tool).then(" of ", literal(server))
}

func (w *writer) effects(names []string) (phrase Wording, isNoun bool) {
	program, hasProgram := w.takeText(fieldRuns, Equal)
	isLooking := func(name string) bool { return name == string(effect.Inspect) || name == string(effect.Read) }
	if others := slices.DeleteFunc(slices.Clone(names), isLooking); w.isBrief && len(others) > 0 {
		names = others
	} else if w.isBrief && len(names) > 1 {
		names = []string{string(effect.Read)}
	}
	var all []Wording
	for _, name := range names {
		all = append(all, w.effect(name))
	}
	if hasProgram {
		return words("run ").then("", literal(program)).then(" for ", listOf(all, "and")), false
	}
	return listOf(all, "and"), true
}

// A target holds an MCP server's words as JSON.
var withoutJSON = strings.NewReplacer(` of ["`, " of ", `","`, " ", `"]`, "")

func (w *writer) effect(name string) Wording {
	kind, target := effect.SplitName(name)
	folder, isFolder := strings.CutSuffix(target, allBelow)
	switch _, isClass := effect.ParseClass(name); {
	case isClass:
		return words(name + " work")
	case target == "":
		return words(kind.Doing())
	case isFolder:
		return words(kind.Doing()).then(" (all in ", w.file(folder)).then(")")
	case strings.Contains(target, ` of ["`):
		target = withoutJSON.Replace(target)
	}
	return words(kind.Doing()).then(" (", w.cut(w.file(target))).then(")")
}
