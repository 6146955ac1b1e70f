package effect

var filePrograms = []program{
	{
		name: "rm", flags: "-r|-R|--recursive -f|--force -i -I -v|--verbose -d|--dir --interactive? --one-file-system --preserve-root? --no-preserve-root",
		operands: "delete...", when: []variant{{given: "-r", operands: "deltree..."}},
		examples: []example{{"rm src/a.go", "delete"}, {"rm -fr build", "delete"}, {"rm -rf ~/Documents", "wipe"}, {"rm -r .git", "wipe"}, {"rm --rec ..", "option wipe"}},
	},
	{name: "ls", anyFlag: true, operands: "list...=.", prints: fileNames, examples: []example{{"ls -la", "routine"}, {"ls ~", "read-elsewhere"}}},
	{name: "touch", flags: "-a -m -c|--no-create -d|--date= -t= -r|--reference=list", operands: "edit...", examples: []example{{"touch a", "routine"}, {"touch ~/a", "write-elsewhere"}}},
	{
		name: "cat", anyFlag: true, operands: "read...",
		judge: func(c *call) {
			if len(c.operands) == 0 {
				c.output = c.stdin
			} else if len(c.operands) == 1 {
				c.output = c.contentOf(c.operands[0])
			}
		},
		examples: []example{{"cat README.md", "routine"}, {"cat ../other/.env", "secret"}, {"cat /dev/null > src/a.go", "delete"}},
	},
}
