package effect

import (
	"slices"
	"strings"

	"github.com/assent/assent/internal/strictjson"
)

// agentTool is what is known about one of the coding agents' own tools.
type agentTool struct {
	names string // separated by spaces
	judge func(c *call, input strictjson.Node)
}

func fileAndShellTools() []agentTool {
	return []agentTool{
		{"Write write_file write create write_to_file", (*call).writeTool},
		{
			"Edit MultiEdit NotebookEdit replace edit multiedit str_replace replace_in_file notebook_edit",
			fileTool(editing, ""),
		},
		{"editor", (*call).editorTool},
		{"read_files", (*call).readFilesTool},
		{"Read NotebookRead read_file read_many_files read view view_image zoom_image", fileTool(reading, "")},
		{"Grep grep rg search_file_content grep_search search_files search_codebase", (*call).grepTool},
		{"Glob LS glob list_directory list ls find list_files list_dir", (*call).globTool},
		{"Delete delete_file", fileTool(deleting, "")},
		{"apply_patch patch", (*call).patchTool},
		{"Bash Monitor bash shell run_shell_command exec_command execute_command", (*call).shellTool},
	}
}

func otherAgentTools() []agentTool {
	return []agentTool{
		{"WebFetch web_fetch webfetch fetch_web_content", (*call).fetchTool},
		{
			"WebSearch web_search google_web_search websearch",
			func(c *call, _ strictjson.Node) { c.add(Fetch, "web search", "Searches the web") },
		},
		{
			`TodoWrite TodoRead TaskCreate TaskUpdate TaskList TaskGet TaskOutput BashOutput ToolSearch EnterPlanMode LSP
			KillShell KillBash TaskStop SendMessage TeamDelete CronDelete send_input send_message close_agent complete_task update_topic
			write_todos todowrite wait_agent todoread todo_write update_plan update_todo report_intent
			read_bash stop_bash list_bash read_powershell stop_powershell list_powershell read_agent write_agent list_agents
			session_sql session_store_sql fetch_copilot_cli_documentation tool_search get_goal update_goal task_create task_update task_list
			task_stop team_create team_delete request_shutdown cron_list cron_delete question ask_question ask_user submit_and_exit
			team_spawn_teammate team_shutdown_teammate team_status team_task team_run_task team_cancel_run team_list_runs team_await_runs
			team_send_message team_broadcast team_read_mailbox team_mission_log team_cleanup team_create_outcome team_list_outcomes
			team_attach_outcome_fragment team_review_outcome_fragment team_finalize_outcome`,
			func(c *call, _ strictjson.Node) { c.add(Inspect, "", "Uses "+c.name+", which stays within the agent") },
		},
	}
}

// The members in which tools take a file or a folder, and a line of shell.
const (
	pathMembers = `*path *paths file files filename file_name *_file dir *_dir directory *_directory folder source
		destination src dst dest target_file cwd root`
	commandMembers = `command cmd commands shell_command command_line script`
)

// IsFileOrShellTool reports whether a tool is one of the agents' own for files or commands.
// What such a tool does depends wholly on its input.
func IsFileOrShellTool(name string) bool {
	return slices.ContainsFunc(fileAndShellTools(), func(tool agentTool) bool { return matchesAny(tool.names, name) })
}

func (a *analysis) toolCall(detail strictjson.Node) {
	name, _ := detail.Member("tool")
	input, _ := detail.Member("input")
	_, hasServer := detail.Member("server")
	c := a.newCall(&Step{}, a.cwd, a.start(), setting{})
	c.name, c.step.Runs = name.Text, name.Text
	c.given = givenPaths(detail)
	tools := slices.Concat(fileAndShellTools(), otherAgentTools())
	index := slices.IndexFunc(tools, func(tool agentTool) bool { return matchesAny(tool.names, name.Text) })
	switch _, isUnreadable := detail.Member("input_as_json"); {
	case name.Kind != strictjson.String || name.Text == "" || isUnreadable:
		a.unread(Unclear, "Has input that cannot be read")
		c.filesOfOtherTool(input, editing)
	case index >= 0 && !hasServer:
		tools[index].judge(c, input)
	default:
		server, _ := detail.Member("server")
		c.otherTool(input, server)
	}
	a.extraMembers(detail, "tool input input_as_json path paths server other_parameters")
}

// givenPaths returns the files that the gate found in the input, with their links followed.
func givenPaths(detail strictjson.Node) []word {
	one, _ := detail.Member("path")
	several, _ := detail.Member("paths")
	return stringsIn(slices.Concat([]strictjson.Node{one}, several.Children)...)
}

func stringsIn(nodes ...strictjson.Node) (words []word) {
	for _, node := range nodes {
		switch node.Kind {
		case strictjson.String:
			words = append(words, word{text: node.Text})
		case strictjson.Array:
			words = append(words, stringsIn(node.Children...)...)
		case "", strictjson.Null:
		default:
			words = append(words, word{text: "(not a text)", unknown: true})
		}
	}
	return words
}

// membersOf returns the texts of the members with certain names, at any depth.
func membersOf(input strictjson.Node, names string) (words []word) {
	for _, member := range input.Children {
		isNested := member.Kind == strictjson.Object ||
			len(member.Children) > 0 && member.Children[0].Kind == strictjson.Object
		if !isNested && member.Name != "" && matchesAny(names, strings.ToLower(member.Name)) {
			words = append(words, slices.DeleteFunc(stringsIn(member), func(w word) bool {
				return w.unknown && member.Kind != strictjson.Array
			})...)
		} else {
			words = append(words, membersOf(member, names)...)
		}
	}
	return words
}

// pathsIn returns the files that a tool's input names, and those that the gate adds.
func (c *call) pathsIn(input strictjson.Node) []word {
	paths := membersOf(input, pathMembers)
	for i, file := range paths {
		if file.text == "~" || strings.HasPrefix(c.slashed(file.text), "~/") {
			paths[i].text = c.places.Home + file.text[1:]
		}
		paths[i].text = strings.TrimPrefix(paths[i].text, "file://")
	}
	return slices.DeleteFunc(paths, func(w word) bool { return w.text == "" })
}

// touchEach judges the files that a tool's input names. Where the gate did not survey its disk,
// the paths that it resolved are all that is known of links.
func (c *call) touchEach(how access, files []word) {
	if len(files) == 0 || !c.surveyed {
		files = slices.Concat(files, c.given)
	}
	if len(files) == 0 {
		c.unclear("Uses " + c.name + " on a file that cannot be told from its input")
	}
	for _, file := range files {
		c.touchPlace(how, c.locateGiven(file, how))
	}
}

func (c *call) locateGiven(file word, how access) place {
	if !c.surveyed && len(c.given) > 0 && (strings.Contains(file.text, "/../") || strings.HasPrefix(file.text, "~")) {
		file.unknown = true // a link that leads nowhere
	}
	at := c.locate(file, c.folder, how.removes && how != emptying)
	if c.isOnWindows() && strings.HasPrefix(file.text, "/") { // only some tools read /c/src as Git Bash does
		return c.neverRoutine(at, file)
	}
	return at
}

func fileTool(how access, fallback string) func(*call, strictjson.Node) {
	return func(c *call, input strictjson.Node) {
		files := c.pathsIn(input)
		if len(files) == 0 && fallback != "" {
			files = []word{{text: fallback}}
		}
		c.touchEach(how, files)
	}
}

func (c *call) writeTool(input strictjson.Node) {
	files, content := c.pathsIn(input), membersOf(input, "content contents file_text new_text text")
	how := writing
	if len(files) == 1 && len(content) == 1 && strings.TrimSpace(content[0].text) == "" {
		if at := c.locate(files[0], c.folder, false); c.typeOf(at.real) == File || c.zoneOf(at.real) == elsewhere {
			how = emptying
		}
	}
	c.touchEach(how, files)
}

// editorTool judges Cline's one tool for changing a file and for writing a whole one.
func (c *call) editorTool(input strictjson.Node) {
	replaced, _ := input.Member("old_text")
	if insertAt, _ := input.Member("insert_line"); replaced.Text != "" || insertAt.Kind != "" && insertAt.Kind != strictjson.Null {
		fileTool(editing, "")(c, input)
	} else {
		c.writeTool(input)
	}
}

// readFilesTool takes every text for a file, since Cline accepts them bare, in lists and under several names.
func (c *call) readFilesTool(input strictjson.Node) {
	files := strictjson.Texts(textsWithin(input))
	fileTool(reading, "")(c, strictjson.Node{Kind: strictjson.Object}.With("paths", files))
}

func textsWithin(node strictjson.Node) (texts []string) {
	if node.Kind == strictjson.String {
		return []string{node.Text}
	}
	for _, child := range node.Children {
		texts = append(texts, textsWithin(child)...)
	}
	return texts
}

func (c *call) grepTool(input strictjson.Node) {
	fileTool(readingTree, ".")(c, input)
	for _, names := range membersOf(input, "glob include file_pattern") {
		if c.isSecret("/"+names.text) || mayMatchSecret(names.text) {
			c.add(Secret, names.text, "Searches "+excerpt(names.text)+", which may hold a secret")
		}
	}
}

func (c *call) globTool(input strictjson.Node) {
	fileTool(listing, ".")(c, input)
	for _, pattern := range membersOf(input, "pattern") {
		if folder, _ := beforeWildcard(c.slashed(pattern.text)); isAbsolute(folder) || strings.HasPrefix(folder, "..") {
			c.touch(listing, word{text: folder})
		}
	}
}

func (c *call) fetchTool(input strictjson.Node) {
	addresses := membersOf(input, "url urls")
	for _, prompt := range membersOf(input, "prompt") { // where Gemini's tool has them
		for field := range strings.FieldsSeq(prompt.text) {
			if len(membersOf(input, "url urls")) == 0 && strings.Contains(field, "://") {
				addresses = append(addresses, word{text: field})
			}
		}
	}
	if len(addresses) == 0 {
		c.unclear("Reads from an address that cannot be told from its input")
	}
	for _, address := range addresses {
		c.fetch(address)
	}
}

func (c *call) shellTool(input strictjson.Node) {
	for _, folder := range membersOf(input, "workdir cwd dir_path directory") {
		c.enter(folder)
	}
	if !c.commandsIn(input) {
		c.unread(Unclear, "Has no command that can be read")
	}
	for _, member := range input.Children {
		const circumstances = " workdir cwd dir_path directory description justification timeout* persistent "
		isKnown := matchesAny(commandMembers+circumstances+harmlessOptions, member.Name)
		if !isKnown && string(member.JSON()) != "false" {
			c.add(
				Option, member.Name+"="+digest(string(member.JSON())),
				"Has the option "+excerpt(member.Name+"="+string(member.JSON())),
			)
		}
	}
}

// commandsIn judges the commands in a tool's input, and reports whether there are any.
func (c *call) commandsIn(input strictjson.Node) (found bool) {
	defer c.beyondWords()()
	for _, member := range input.Children {
		if !matchesAny(commandMembers, member.Name) {
			continue
		}
		texts, isList := textsOf(member)
		switch {
		case member.Kind == strictjson.String:
			arguments := membersOf(input, "args arguments")
			c.shellLine(joinWords(slices.Concat([]word{{text: member.Text}}, arguments), " "), nil)
		case isList && member.Name == "commands":
			c.shellLine(word{text: strings.Join(texts, "\n")}, nil)
		case isList:
			c.command(stringsIn(member))
		default:
			continue
		}
		found = true
	}
	return found
}
