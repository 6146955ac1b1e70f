package effect

import (
	"slices"
	"strings"
)

func awsReadsFiles(c *call) {
	given := slices.Clone(c.operands)
	for _, flag := range c.flags {
		given = append(given, flag.value)
	}
	for _, w := range given {
		if scheme, file, _ := strings.Cut(w.text, "://"); scheme == "file" || scheme == "fileb" {
			if rest, inHome := strings.CutPrefix(file, "~/"); inHome {
				file = c.places.Home + "/" + rest
			}
			c.touch(reading, w.withText(file))
		}
	}
}

func isBucket(w word) bool {
	return strings.Contains(w.text, "://") && !strings.HasPrefix(w.text, "file:")
}

// bucketCopy judges cp, mv and sync between this disk and cloud storage. It is given the
// flags for a dry run and for deleting what the source lacks.
func bucketCopy(account, dryRun, mirror string) func(*call) {
	return func(c *call) {
		if c.has(dryRun) || len(c.operands) < 2 {
			c.addOn(Fetch, c.fillIn(account), "Shows what "+c.name+" would do")
			return
		}
		last := bucketDestination(c)
		for _, source := range c.operands[:last] {
			bucketCopiesFrom(c, source)
		}
		destination := c.operands[last]
		switch isRemote := isBucket(destination) || destination.mayBeFlag(); {
		case isRemote && c.has(mirror):
			c.addOn(Destroy, c.wholeCommand(), "Deletes all in "+excerpt(destination.text)+" that the source does not have")
		case isRemote:
			c.addOn(Publish, c.wholeCommand(), "Uploads files to "+excerpt(destination.text))
		default:
			c.addOn(Fetch, c.fillIn(account), "Downloads files from cloud storage")
			c.output.downloaded = true
			bucketCopiesTo(c, destination, c.has(mirror))
		}
	}
}

// bucketDestination finds the destination among the operands, which the value
// of a flag that is not followed may come after.
func bucketDestination(c *call) int {
	if slices.ContainsFunc(c.flags, func(flag givenFlag) bool { return flag.unlisted || flag.takes == '?' }) {
		for i, operand := range slices.Backward(c.operands) {
			if i > 0 && isBucket(operand) {
				return i
			}
		}
	}
	return len(c.operands) - 1
}

func bucketCopiesFrom(c *call, source word) {
	switch moves := strings.HasSuffix(c.name, " mv"); {
	case !isBucket(source):
		c.touch(readingTree, source)
		if moves {
			c.touch(deletingTree, source)
		}
	case moves:
		c.addOn(Destroy, c.wholeCommand(), "Removes "+excerpt(source.text)+" from cloud storage after copying it")
	}
}

func bucketCopiesTo(c *call, destination word, mirrors bool) {
	switch at := c.locate(destination, c.folder, false); {
	case mirrors:
		c.touch(deletingTree, destination)
	case !at.vague && c.typeOf(at.real) == Folder:
		c.touch(editingTree, destination)
	default:
		c.download(destination)
	}
}

// cloudRule gives a kind to commands, which are written as their groups and verb,
// each after a slash. The first rule that fits counts.
type cloudRule struct {
	kind     Kind
	commands string
}

var gcloudRules = []cloudRule{
	{Secret, `*/print-*-token */versions/access */get-key-string */keys/create */reset-windows-password */generate-login-token */sign-* */decrypt */config-helper
		*/hmac/create */get-auth-string /auth/describe`},
	{Fetch, `*/list */list-* */describe */describe-* */get */get-iam-policy */get-value */get-health */get-server-config */get-serial-port-output */read */tail */log
		*/search */search-* /info /version /help`},
	{
		Destroy,
		`*/delete */delete-* */batch-delete */bulk-delete */destroy */purge */remove */restore-backup /sql/backups/restore`,
	},
	{Configure, `/config/* /auth/* /components/* /init */get-credentials */config-ssh`},
	{Remote, `*/ssh */scp */connect`},
}

// Groups of gcloud's commands whose names, unlike most, are not plurals.
const gcloudGroups = `alpha beta application-default docker managed unmanaged hmac iam config dns os-login domain`

// gcloudCommand takes the first word that is not a group for the verb, so that a resource called "list" is not.
func gcloudCommand(c *call) {
	words, command := c.operands, ""
	if matchesAny("alpha beta", c.operand(0).text) {
		words = words[1:]
	}
	for i, w := range words {
		command += "/" + strings.ReplaceAll(w.text, "/", " ")
		isService := i == 0 && c.name == "gcloud"
		isPlural := strings.HasSuffix(w.text, "s") && !matchesAny("access *-credentials "+cloudVerbsWithObjects, w.text)
		isGroup := isService || isPlural || matchesAny(gcloudGroups, w.text)
		if !isGroup || i > cloudMostGroups {
			break
		}
	}
	kind := cloudKind(c, gcloudRules, command, c.meets("word=delete,destroy,purge,rm"))
	cloudAdd(c, kind, gcloudTarget)
	if kind == Remote {
		containerMachineShell(c)
	}
}

const (
	cloudMostGroups       = 8
	cloudVerbsWithObjects = `add-* remove-* set-* update-* delete-* create-* list-* get-* search-* stop-* start-* abandon-*
		recreate-* describe-* enable-* disable-*`
)

var azRules = []cloudRule{
	{Secret, `*/get-access-token */keys/list */key/list */list-keys */keys/renew */secret/show */secret/download */secret/list-values */credential/show */credential/reset
		*/show-connection-string */connection-string/* */generate-sas */create-for-rbac */list-publishing-* */appsettings/list */admin-key/show */secrets/list */kv/list`},
	{Release, `/acr/build /acr/build/* /acr/import`},
	{Remote, `/ssh/* */ssh */exec */run-command/invoke */command/invoke /acr/run/*`},
	{Destroy, `*/delete */delete-* */purge */remove */destroy /storage/blob/sync`},
	{Fetch, `*/list */list-* */show */show-* */get-* */exists */wait */tail */what-if */validate /version`},
	{
		Configure,
		`/login /logout /account/set /account/clear /config/* /configure /extension/* /upgrade */get-credentials */login`,
	},
}

// azCommand takes the words before the first flag for the command, since later ones may be values.
func azCommand(c *call) {
	var groups strings.Builder
	for i, w := range c.operands[:min(len(c.operands), cloudMostGroups)] {
		if i+1 >= len(c.words) || c.words[i+1].text != w.text {
			break
		}
		groups.WriteString("/" + strings.ReplaceAll(w.text, "/", " "))
	}
	command := groups.String()
	kind := cloudKind(c, azRules, command, c.meets("word=delete,purge,complete|-m=delete"))
	switch {
	case strings.HasSuffix(command, "/get-credentials"), c.has("--expose-token", "--show-secrets") && kind != Destroy:
		kind = Secret
	case kind == Publish && slices.ContainsFunc(c.flags, func(flag givenFlag) bool { return flag.is("--mode") && strings.EqualFold(flag.value.text, "complete") }):
		kind = Destroy
	}
	cloudAdd(c, kind, azTarget)
}

// cloudKind never takes a command that no rule has for a read.
func cloudKind(c *call, rules []cloudRule, command string, speaksOfDeleting bool) Kind {
	if len(c.operands) == 0 {
		return Inspect
	}
	for _, rule := range rules {
		if matchesAny(rule.commands, command) {
			return rule.kind
		}
	}
	if speaksOfDeleting {
		return Destroy
	}
	return Publish
}

func cloudAdd(c *call, kind Kind, account string) {
	switch kind {
	case Fetch:
		c.apply(variant{does: kind, target: account, says: "Reads from the cloud with {name} {args}"})
	case Publish:
		c.apply(variant{does: kind, says: "Changes something in the cloud, with {name} {args}"})
	default:
		c.apply(variant{does: kind})
	}
}

func bqQuery(c *call) {
	database := c.fillIn("bigquery {--project_id} {--dataset_id}")
	if len(c.operands) == 0 {
		c.sqlFromInput(database)
	} else {
		c.sql(joinWords(c.operands, " "), database)
	}
	if c.has("--destination_table") {
		c.apply(variant{does: ChangeData, says: "Writes the table {--destination_table}"})
	}
}
