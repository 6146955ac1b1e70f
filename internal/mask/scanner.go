package mask

import (
	"slices"
	"strings"
)

// scanner walks a text word by word. It parses no language, since one line may hold shell, JSON, SQL and a URL.
type scanner struct {
	text     string
	at       int
	secrets  []span
	measured int // the length of all the values that were looked at

	quote    byte   // that is open, if one is
	previous string // word
	command  command
	echoed   int // where the arguments of the last echo start, which a pipe may hand on as a password
}

// command is what is known of the command in which the scanner stands.
type command struct {
	passwordFlag   string
	isAttachedOnly bool
	setsSecret     bool // as gh secret set does
	setsValues     bool // with a space after each name, as setx and git config do
	readsSecret    bool // from its standard input
	hasGroups      bool // so that -u takes a user and a group, and -a a host and a path
}

func (s *scanner) readPunctuation() {
	switch b := s.text[s.at]; {
	case b == '\\' && s.at+1 < len(s.text) && strings.IndexByte("nrt\n\"'", s.text[s.at+1]) >= 0:
		s.at++
	case b == s.quote:
		s.quote = 0
	case s.quote != 0:
	case b == '"', b == '\'':
		s.quote = b
	case b == '|':
		s.command = command{}
	case b == ';', b == '&', b == '\n':
		s.command = command{}
		if b != '\n' { // which may follow a pipe
			s.echoed = 0
		}
	case s.command.readsSecret && strings.HasPrefix(s.text[s.at:], "<<<"):
		s.at += len("<<<")
		s.hideValue(s.skip(s.at, " "), certain)
		return
	}
	s.at++
}

// readWord looks for a secret that is the next word, or that the word announces.
func (s *scanner) readWord() {
	start := s.at
	for s.at < len(s.text) && isWordByte(s.text[s.at]) {
		s.at++
	}
	word, rest := s.text[start:s.at], s.text[s.at:]
	switch {
	case hasTokenShape(word):
		s.hide(span{start, s.at})
	case strings.HasSuffix(word, "-----BEGIN"):
		s.readPEM()
	case strings.HasPrefix(rest, "://"):
		s.readAddress()
	case word[0] == '-' && s.readShortFlag(start, word):
	case s.readAssignment(start, word):
	case word[0] == '-':
		s.readFlag(word)
	default:
		s.readPhrase(word)
	}
	s.previous = word
}

// hide marks a secret, and goes on after it.
func (s *scanner) hide(secret span) {
	if secret.from >= secret.to {
		return
	}
	s.secrets = append(s.secrets, secret)
	for s.at < secret.from { // for the quotes on the way
		s.readPunctuation()
	}
	s.at = max(s.at, secret.to)
}

func (s *scanner) readPEM() {
	const longestLabel = 40
	label, _, isClosed := strings.Cut(s.ahead(s.at, longestLabel), "-----")
	if isClosed && strings.Contains(label, "PRIVATE KEY") {
		from := s.at + len(label) + len("-----")
		body, _, _ := strings.Cut(s.text[from:], "-----END")
		s.hide(span{from, from + len(body)})
	}
}

// readAddress finds the password of a URL, and the path of a webhook, which is its key. A query is read as assignments.
func (s *scanner) readAddress() {
	const longest = 1024
	from := s.at + len("://")
	address := s.ahead(from, longest)
	address = address[:endOf(address, " \t\n\"'")]
	for _, webhook := range []string{"hooks.slack.com/services/", "discord.com/api/webhooks/", "api.telegram.org/bot"} {
		if strings.HasPrefix(address, webhook) {
			s.hide(span{from + len(webhook), from + len(address)})
			return
		}
	}
	authority := address[:endOf(address, "/")]
	user, afterColon, hasColon := strings.Cut(authority, ":")
	isPort := strings.Trim(afterColon, "0123456789") == "" || strings.HasPrefix(user, "[")
	if !strings.Contains(authority, "@") && !isPort { // the password has a slash
		authority = address
	}
	const shortestToken = 16
	switch end := strings.LastIndexByte(authority, '@'); {
	case end < 0:
	case hasColon && len(user) < end && len(user) < 2*shortestToken && !hasTokenShape(user):
		s.hideUnlessVariable(span{from + len(user) + 1, from + end})
	case end >= shortestToken: // a token in place of the user
		s.hideUnlessVariable(span{from, from + end})
	}
}

// readShortFlag reads a flag that means a password only to certain programs, or only with a user's name before it.
func (s *scanner) readShortFlag(start int, word string) (isRead bool) {
	if flag := s.command.passwordFlag; flag != "" && strings.HasPrefix(word, flag) {
		from := start + len(flag)
		if !s.command.isAttachedOnly {
			from = s.skip(from, " \t")
		}
		s.hideValue(from, certain)
		s.command.passwordFlag = "" // in sshpass -p … ssh -p 22, the second is a port
		return true
	}
	from := s.skip(s.at, " \t=")
	switch {
	case s.command.hasGroups:
		return false
	case word == "--user", word == "--proxy-user", word == "--auth", word == "-a", word == "-u", word == "-U":
	case len(word) <= len("-fsSLu") && word[1:] != "" && word[1] != '-' && strings.HasSuffix(word, "u"):
	case strings.HasPrefix(word, "-u"):
		from = start + len("-u")
	default:
		return false
	}
	return s.readLogin(from)
}

// readLogin hides the password of user:password.
func (s *scanner) readLogin(from int) (isRead bool) {
	const longestUser = 100
	user, _, hasColon := strings.Cut(s.ahead(from, longestUser), ":")
	if !hasColon || strings.ContainsAny(user, " \t\n/%") {
		return false
	}
	login, colon := s.valueAt(from, shellEnds), from+len(user)
	if strings.HasPrefix(s.text[colon:], "://") || strings.HasPrefix(s.text[colon:], ":/") {
		return false
	}
	const shortestKey = 20
	isKeyAlone := len(user) >= shortestKey && login.to == colon+1 && !strings.Contains(user, "$")
	if isKeyAlone || hasTokenShape(strings.TrimLeft(user, `"'`)) {
		s.hide(login)
	} else if isQuoted := login.from > from && login.to > colon; isQuoted {
		s.hideUnlessVariable(span{colon + 1, login.to})
	} else {
		s.hideValue(colon+1, certain)
	}
	return true
}

// readAssignment reads NAME=value, a header, a query's parameter, or a member of JSON or YAML.
func (s *scanner) readAssignment(start int, name string) (isRead bool) {
	afterName := s.skip(s.at, `\"']`)
	sign := s.skip(afterName, " \t")
	if sign == len(s.text) || s.text[sign] != '=' && s.text[sign] != ':' || strings.HasPrefix(s.text[sign:], "::") {
		return false
	}
	var before byte
	if start > 0 {
		before = s.text[start-1]
	}
	named, isColon := secrecyOf(name), s.text[sign] == ':'
	if before == '?' || before == '&' {
		named = secrecyInQuery(name, named)
	}
	isFileOrImage := isColon && before == '/' // with a line or a tag
	isScript := isColon && s.previous == "run" && afterName == s.at && s.skip(sign+1, " ") == sign+1
	if named == none || isFileOrImage || isScript {
		return false
	}
	from := sign + 1
	if isColon || sign > afterName { // in a shell, NAME= command assigns nothing
		from = s.skip(s.skip(from, "=>"), " \t")
	}
	switch isEnclosed := afterName == s.at && (before == '"' || before == '\''); {
	case isColon && afterName == s.at:
		s.readHeader(from, name, named, isEnclosed)
	case isColon:
		s.hideIf(s.valueAt(from, memberEnds), named)
	case isEnclosed && s.takesOnePair(name):
		s.hideIf(s.upTo(from, string(before)), named)
	case isEnclosed:
		s.hideIf(s.enclosedValueAt(from, before), named)
	default:
		s.hideValue(from, named)
	}
	return true
}

// takesOnePair reports whether the last flag takes one name and its value, which may then have spaces.
func (s *scanner) takesOnePair(name string) bool {
	isVariable := s.previous == "-e" && name == strings.ToUpper(name) // and no script, as in node -e
	return isVariable || slices.Contains([]string{"--env", "--build-arg", "-var"}, s.previous)
}

func secrecyInQuery(name string, named secrecy) secrecy {
	name = strings.ToLower(name)
	if named == possible || name == "sig" || name == "code" || strings.HasSuffix(name, "signature") {
		return certain
	}
	return named
}

// readHeader keeps a scheme such as Bearer, which says what was sent.
func (s *scanner) readHeader(from int, name string, named secrecy, isEnclosed bool) {
	const longestScheme = 10
	switch scheme, _, _ := strings.Cut(s.ahead(from, longestScheme), " "); strings.ToLower(scheme) {
	case "bearer", "basic", "token", "dpop", "apikey", "api-key", "key", "bot", "negotiate":
		from = s.skip(from+len(scheme), " ")
	}
	name = strings.ToLower(name)
	if isEnclosed && (strings.HasSuffix(name, "authorization") || strings.HasSuffix(name, "cookie")) { // whose values have spaces
		s.hideUnlessVariable(s.upTo(from, "\n\\"+s.enclosingQuote(`"'`)))
		return
	}
	s.hideValue(from, named)
}

// readFlag reads --password value, also as two strings of a JSON array.
func (s *scanner) readFlag(flag string) {
	readsPipe := flag == "--password-stdin" || flag == "--with-token" || flag == "-S" && s.previous == "sudo"
	if readsPipe {
		s.hideInput()
		return
	}
	if flag == "--from-literal" && s.command.setsSecret {
		s.hideLiteral()
		return
	}
	from := s.skip(s.at, " \t")
	if strings.HasPrefix(s.text[s.at:], `",`) || strings.HasPrefix(s.text[s.at:], `',`) {
		from = s.skip(s.at+len(`",`), " ")
	} else if strings.HasPrefix(s.text[from:], "\\\n") {
		from = s.skip(from+len("\\\n"), " \t")
	}
	if from == s.at || len(flag) <= len("-p") || strings.HasPrefix(s.text[from:], "-") {
		return
	}
	if s.command.setsSecret && (flag == "--body" || flag == "--value" || flag == "--secret-string") {
		s.hideValue(from, certain)
	} else {
		s.hideValue(from, secrecyOf(flag))
	}
}

// hideInput hides what an echo has piped into this command, and what a here-string will give it.
func (s *scanner) hideInput() {
	s.command.readsSecret = true
	if s.echoed > 0 && strings.Contains(s.text[s.echoed:s.at], "|") {
		s.hideValue(s.echoed, certain)
	}
	s.echoed = 0
}

// hideLiteral hides the value of a pair that follows, whatever its name.
func (s *scanner) hideLiteral() {
	const longestName = 80
	from := s.skip(s.at, "= ")
	name, _, isPair := strings.Cut(s.ahead(from, longestName), "=")
	if !isPair || strings.Contains(name, " ") {
		return
	}
	pair, afterSign := s.valueAt(from, shellEnds), from+len(name)+1
	if isQuotedWhole := pair.from > from && pair.to >= afterSign; isQuotedWhole {
		s.hideUnlessVariable(span{afterSign, pair.to})
	} else {
		s.hideValue(afterSign, certain)
	}
}

// noteProgram keeps what a program, or a subcommand, says about the words after it.
func (s *scanner) noteProgram(word string) {
	if flag, isAttachedOnly := passwordFlag(word); flag != "" && (s.command.passwordFlag == "" || s.previous == "sudo") {
		s.command.passwordFlag, s.command.isAttachedOnly = flag, isAttachedOnly
	}
	isSecretSet := s.previous == "secret" && (word == "set" || word == "put")
	if isSecretSet || word == "chpasswd" {
		s.hideInput()
	}
	if !strings.HasPrefix(s.text[s.at:], " ") {
		return
	}
	switch word {
	case "echo", "printf":
		s.echoed = s.skipEchoFlags(s.skip(s.at, " "))
	case "docker", "podman", "rsync":
		s.command.hasGroups = true
	case "curl":
		s.command.hasGroups = false
	case "secret", "secretsmanager", "put-parameter":
		s.command.setsSecret = true
	case "set", "setx", "setenv", "config":
		s.command.setsValues = true
	}
}

// readPhrase notes a program, and reads a secret that follows its name after a space, as in SQL or a message.
func (s *scanner) readPhrase(word string) {
	s.noteProgram(word)
	from := s.skip(s.at, " ")
	if from == s.at {
		return
	}
	isName := s.previous == "set" || strings.ContainsAny(word, "_.-") // and no word of a sentence
	isSet := s.command.setsValues && !s.command.setsSecret && isName && secrecyOf(word) == certain
	isRedisLogin := s.command.passwordFlag == "-a" && strings.EqualFold(word, "auth")
	switch {
	case isSet, isRedisLogin, precedesSecret(s.previous, word):
		if !strings.HasPrefix(s.text[from:], "--") {
			s.hideValue(from, certain)
		}
	case word == "secret" && slices.Contains(verbsOnSecrets, s.previous):
	case isSecretNoun(word), strings.EqualFold(word, "is") && isSecretNoun(s.previous):
		s.hideUnlessWord(from, word)
	}
}

func (s *scanner) skipEchoFlags(from int) int {
	for _, flag := range []string{"-n ", "%s ", "'%s' ", `"%s" `, `'%s\n' `} {
		if strings.HasPrefix(s.text[from:], flag) {
			return from + len(flag)
		}
	}
	return from
}

func isSecretNoun(word string) bool {
	is := func(noun string) bool { return len(word) == len(noun) && strings.EqualFold(word, noun) }
	return is("password") || is("passphrase") || is("bearer") || is("token") || is("secret") || is("key")
}

// hideUnlessWord tells "password hunter2" from "password reset", and from "grep password src/a1.go".
func (s *scanner) hideUnlessWord(from int, noun string) {
	const shortest = 6
	value := s.valueAt(from, memberEnds)
	text := strings.TrimRight(s.text[value.from:value.to], "?.")
	isQuoted := value.from > from && strings.EqualFold(noun, "password")
	isUnlikeWord := len(text) >= shortest && strings.ContainsAny(text, "0123456789!@#%") && text[0] != '-'
	isFile := strings.ContainsAny(text, "/.") && !strings.EqualFold(noun, "bearer")
	if isQuoted || isUnlikeWord && !isFile {
		s.hideUnlessVariable(span{value.from, value.from + len(text)})
	}
}
