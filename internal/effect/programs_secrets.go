package effect

var secretPrograms = []program{
	{
		name: "security", does: Secret, says: "Uses the keychain: {args}", anyFlag: true, operands: "text...",
		when: []variant{
			{given: "word=delete-*,remove-*", does: Delete},
			{given: "word=add-*,import,set-*,authorizationdb", does: Configure, says: "Changes the keychain: {args}"},
		},
		examples: []example{
			{"security find-generic-password -ws a", "secret"}, {"security delete-keychain a", "delete"},
			{"security add-trusted-cert a", "configure"},
		},
	},
	{
		name: "secret-tool|pass|gopass|op|bw|lpass|keyring|keepassxc-cli|doppler|infisical|sops", does: Secret,
		says:    "Uses stored secrets with {name} {args}",
		anyFlag: true, operands: "text...",
		when: []variant{
			{
				given: "word=rm,delete,del,remove,clear", also: true, does: Delete,
				says: "Deletes a stored secret with {name} {args}",
			},
		},
		judge: func(c *call) {
			if c.dashes >= 0 && c.operand(0).text == "run" {
				c.useRest("command", c.operands[c.dashes:])
			}
		},
		examples: []example{
			{"pass show a", "secret"}, {"op item delete a", "secret delete"}, {"op run -- rm a", "secret delete"},
			{"sops -d a.yml", "secret"},
		},
	},
	{
		name: "vault|bao", does: Secret, says: "Uses stored secrets with {name} {args}", anyFlag: true, wordFlags: true,
		operands: "text...",
		when: []variant{
			{given: "word=destroy,disable", does: Destroy}, {given: "word=delete,revoke,seal", does: Delete},
			{
				given: "word=put,patch,write,enable", does: Publish,
				says: "Changes stored secrets or their rules with {name} {args}",
			},
		},
		examples: []example{
			{"vault kv get a", "secret"}, {"vault kv put a b=c", "publish"}, {"vault kv delete a", "delete"},
			{"vault secrets disable a", "destroy"},
		},
	},
	{
		name: "gpg|gpg2", does: Secret, says: "Uses private keys with gpg {args}", operands: "path...",
		flags: `-k|--list-keys|-K|--list-secret-keys|--fingerprint --verify --show-keys --export --dearmor -a|--armor --batch
			--yes -q|--quiet --keyid-format= --with-colons -o|--output=write
			-d|--decrypt|-s|--sign|-b|--detach-sign|--clearsign|--export-secret-keys|--export-secret-subkeys -e|--encrypt
			-c|--symmetric -r|--recipient= -u|--local-user= --keyserver=
			--import|--recv-keys|--gen-key|--full-generate-key|--edit-key
			--delete-keys|--delete-key|--delete-secret-keys|--delete-secret-key|--delete-secret-and-public-key --send-keys`,
		when: []variant{
			{given: "--delete-keys", does: Delete, says: "Deletes the key {args}"}, {given: "--send-keys", does: Publish},
			{given: "--import", does: Configure, says: "Changes the keys that gpg has"},
			{given: "!-d -k|--verify|--show-keys|--export|--dearmor", does: Inspect},
		},
		examples: []example{
			{"gpg --verify a.sig a", "routine"}, {"gpg --export-secret-keys", "secret"}, {"gpg --import a", "configure"},
			{"gpg --delete-key a", "delete"}, {"gpg --send-keys a", "publish"},
		},
	},
	{
		name: "openssl", wordFlags: true,
		flags: `-in=read -out=write -key|-inkey|-signkey|-CAkey=read -keyout=write -CAfile=list -passin|-pass=setting
			-engine|-provider=setting -config=read`,
		sub: []program{
			{name: "version|rand|list|ciphers|prime", anyFlag: true, flags: "-rand=read -writerand=write", operands: "text..."},
			{
				name: "dgst|sha1|sha256|sha512|md5|base64|enc|asn1parse", anyFlag: true, flags: "-sign=read -hmac= -k= -kfile=read",
				operands: "read...",
			},
			{
				name: "x509|verify|crl|req|genrsa|genpkey|ecparam|rsa|ec|pkey|pkcs8|pkcs12", anyFlag: true,
				flags: "-subj= -days= -newkey= -addext=", operands: "path...",
			},
			{
				name: "s_client", anyFlag: true, flags: "-connect=url -servername= -keylogfile|-sess_out|-msgfile=write",
				operands: "url",
				judge: func(c *call) {
					if c.stdin.present && (!c.stdin.known || len(c.stdin.text) > len("Q\n")) {
						c.addOn(Publish, c.wholeCommand(), "Sends data to a server")
					}
				},
			},
		},
		examples: []example{
			{"openssl rand -hex 16", "routine"}, {"openssl rsa -in a.key", "secret"},
			{"openssl s_client -connect example.com:443 </dev/null", "fetch"},
			{"openssl s_client -connect example.com:443 < a", "fetch publish"},
			{"openssl base64 -in a -out ~/.zshrc", "configure"},
		},
	},
	{
		name: "ssh-keygen", does: Secret, says: "Makes, changes or uses a private key", anyFlag: true,
		flags:    "-f= -t= -b= -C= -N= -P= -F= -R= -l -E=",
		operands: "text...",
		when: []variant{
			{given: "-R", does: Configure, says: "Forgets the key of the machine {-R}"}, {given: "-l|-F", does: Inspect},
		},
		judge: func(c *call) {
			if !c.has("-l", "-F", "-y") {
				c.touch(writing, c.value("-f"))
			}
		},
		examples: []example{
			{"ssh-keygen -lf a.pub", "routine"}, {"ssh-keygen -t ed25519 -f ~/.ssh/id_ed25519", "secret configure"},
			{"ssh-keygen -R a", "configure"},
		},
	},
	{
		name: "ssh-add", does: Secret, says: "Changes which private keys are ready for use",
		flags: "-l|-L -d|-D -t= -q -K --apple-use-keychain", operands: "text...",
		when:     []variant{{given: "-l !-d", does: Inspect}},
		examples: []example{{"ssh-add -l", "routine"}, {"ssh-add ~/.ssh/a", "secret"}},
	},
	{
		name: "pbpaste|wl-paste|get-clipboard", does: Secret, says: "Reads the clipboard, which may hold a secret",
		anyFlag:  true,
		examples: []example{{"pbpaste", "secret"}},
	},
	{
		name: "pbcopy|wl-copy|clip|xclip|xsel", does: Service, says: "Replaces what is on the clipboard", target: "clipboard",
		anyFlag: true, wordFlags: true,
		flags:    "-o|-out|-output",
		operands: "path...",
		when: []variant{
			{given: "-o", does: Secret, says: "Reads the clipboard, which may hold a secret"},
			{given: "!stdin", does: Secret, says: "May read the clipboard"},
		},
		examples: []example{{"echo a | pbcopy", "service"}, {"xclip -o", "secret"}},
	},
}

var agentPrograms = []program{
	{
		name: "assent", flags: "--biometric --timeout= --json --url=setting --server-key= --owner-keys=read",
		sub: []program{
			{name: "version|help|completion", does: Inspect, operands: "text..."},
			{name: "doctor", does: Service, says: "Checks that Assent is set up", target: "assent"},
			{
				name: "ask", does: Service, says: "Asks you a question through Assent", target: "assent",
				flags:    "--details=path --resource= --receipt=write",
				operands: "text",
			},
			{
				name: "run|mcp", does: Service, says: "Asks you through Assent about a command", target: "assent",
				operands: "command",
			},
			{name: "with", operands: "text command"}, // each use of a secret asks for itself
			{
				name: "secret",
				sub: []program{
					{name: "list", does: Inspect, says: "Lists the names of your secrets, without their keys"},
					{
						name: "*", does: Configure, says: "Asks to change your secrets: {name} {args}", anyFlag: true,
						operands: "text...",
					},
				},
			},
			{
				name: "backup", does: Secret, says: "Copies Assent's records and keys", anyFlag: true,
				flags:    "--data= --recipient= --passphrase-file=read",
				operands: "write",
			},
			{
				name: "receipt",
				sub: []program{
					{name: "verify", flags: "--key=read --audience= --details=path --message= --allow-expired", operands: "read"},
					{name: "unpin", does: Configure, says: "Makes Assent forget your passkeys"},
				},
			},
			{
				name: "*", does: Configure, says: "Changes how Assent guards this machine: {name} {args}", anyFlag: true,
				operands: "text...",
			},
		},
		examples: []example{
			{"assent version", "routine"}, {"assent ask 'Go on?'", "service"}, {"assent run -- rm -r src", "service delete"},
			{"assent backup a", "secret"}, {"assent hook uninstall claude-code", "configure"},
			{"assent config apply a.json", "configure"}, {"assent unpair", "configure"},
			{"assent restore --force a", "configure"}, {"assent receipt unpin", "configure"},
			{"assent dev --decide approve", "configure"},
			{"assent secret list --json", "routine"}, {"assent secret remove github", "configure"},
			{"assent secret add a --api https://example.com < .env", "configure secret"},
			{"assent with github -- go test ./...", "routine"}, {"assent with a,b --timeout 1m -- rm -r src", "delete"},
			{"assent with --biometric github -- curl -XDELETE https://api.github.com/a", "delete"},
			{"assent with github -- git push --force", "force-push"},
			{`assent with a -- sh -c 'curl -H "Authorization: Bearer $ASSENT_A_KEY" "$ASSENT_A_URL/b"'`, "fetch"},
			{`curl -d b ${ASSENT_A_URL}/b`, "publish"}, {"read ASSENT_A_URL; curl $ASSENT_A_URL", "fetch unclear option"},
			{"curl $ASSENT_A_URL$B", "fetch unclear"},
		},
	},
	{
		name: "claude|codex|gemini|qwen|opencode|copilot|cursor-agent|aider", does: Unclear,
		says: "Starts a coding agent, which may do anything", anyFlag: true,
		operands: "text...",
		flags: `--dangerously-*|--allow-dangerously-*|--yolo|-y|--full-auto|--allow-all*|--yes-always|--force|--bare
			--permission-mode|--approval-mode|--sandbox|--ask-for-approval|--settings|--setting-sources|--allowedTools|--allowed-tools|--mcp-config|--config=`,
		when: []variant{
			{given: "--yolo|--permission-mode", does: Configure, says: "Starts a coding agent with other limits than yours"},
			{given: "word=setup-token", does: Secret, says: "Makes a token for a coding agent"},
			{
				given: "word=mcp,config,plugin,plugins,extensions,hooks,features,login,logout,auth,update,upgrade,install",
				does:  Configure,
				says:  "Uses a coding agent's settings: {args}",
			},
		},
		examples: []example{
			{"claude --version", "routine"}, {"claude -p hello", "unclear"}, {"claude mcp add a -- b", "configure"},
			{"codex exec --dangerously-bypass-approvals-and-sandbox a", "configure"},
			{"gemini --yolo", "configure"}, {"claude setup-token", "secret"},
		},
	},
}
