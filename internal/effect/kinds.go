package effect

// Kind is a sort of effect. Stored rules hold these names, so they never change.
type Kind string

// The routine kinds. Outside the project, all but Inspect become a notable kind.
const (
	Inspect Kind = "inspect" // prints something that depends on no file
	Read    Kind = "read"
	Edit    Kind = "edit"
	Build   Kind = "build"   // builds, tests, lints or formats
	Version Kind = "version" // stages, commits, makes or switches a branch
)

// The notable kinds.
const (
	Fetch          Kind = "fetch"
	Dependencies   Kind = "dependencies" // installs or updates what the project already lists
	Install        Kind = "install"      // adds or runs third-party code that the call names
	ReadElsewhere  Kind = "read-elsewhere"
	WriteElsewhere Kind = "write-elsewhere"
	WorkElsewhere  Kind = "work-elsewhere"
	Inline         Kind = "inline"
	Run            Kind = "run" // a program or script that is not known
	Tool           Kind = "tool"
	Service        Kind = "service" // starts or talks to a server or container on this machine
	Query          Kind = "query"   // reads a database
	Option         Kind = "option"  // a flag or setting that is not known to be harmless
	Unclear        Kind = "unclear" // always vague
)

// The risky kinds.
const (
	Delete     Kind = "delete"
	Overwrite  Kind = "overwrite" // replaces a file outside the project
	Discard    Kind = "discard"   // throws away work that is not committed
	Rewrite    Kind = "rewrite"   // rewrites history
	Publish    Kind = "publish"   // sends or changes something that others see
	Secret     Kind = "secret"
	Configure  Kind = "configure" // changes what runs later
	Stop       Kind = "stop"      // ends processes, services or containers
	Remote     Kind = "remote"    // runs commands on another machine
	ChangeData Kind = "change-data"
	Unread     Kind = "unread" // too long or too deep to judge; always vague
)

// The dangerous kinds.
const (
	ForcePush    Kind = "force-push"
	DeleteRemote Kind = "delete-remote" // a branch, tag, release or repository on a server
	Release      Kind = "release"       // publishes a package or an image
	Destroy      Kind = "destroy"       // cloud resources, clusters, databases
	Wipe         Kind = "wipe"          // a tree outside the project, the project itself, or a disk
	Root         Kind = "root"
	RunDownload  Kind = "run-download"
)

type kindInfo struct {
	kind  Kind
	class Class
	doing string // what a rule for the kind is about
	says  string // for a table entry that has no sentence of its own
}

var kinds = []kindInfo{
	{Inspect, Routine, "printing information", "Runs {name}, which changes nothing"},
	{Read, Routine, "reading the project", "Reads the project with {name}"},
	{Edit, Routine, "editing the project", "Edits the project with {name}"},
	{Build, Routine, "building and testing", "Builds, tests or checks the project with {name}"},
	{Version, Routine, "local version control", "Records or switches work with {name}"},

	{Fetch, Notable, "reading from the network", "Reads from the network with {name}"},
	{
		Dependencies, Notable, "installing the project's dependencies",
		"Installs or updates the project's dependencies with {name}",
	},
	{Install, Notable, "adding third-party code", "Adds third-party code with {name} {args}"},
	{ReadElsewhere, Notable, "reading outside the project", "Reads outside the project with {name}"},
	{WriteElsewhere, Notable, "writing outside the project", "Writes outside the project with {name}"},
	{WorkElsewhere, Notable, "working outside the project", "Works outside the project with {name}"},
	{Inline, Notable, "running inline code", "Runs inline code with {name}"},
	{Run, Notable, "running a program or script", "Runs {name} {args}"},
	{Tool, Notable, "using a tool", "Uses the tool {name}"},
	{Service, Notable, "using a local service", "Starts or uses a local service with {name} {args}"},
	{Query, Notable, "reading a database", "Reads a database with {name}"},
	{Option, Notable, "using an option or setting", "Gives {name} an option that may change what it does"},
	{Unclear, Notable, "what cannot be told", "Does something with {name} that cannot be told from the line"},

	{Delete, Risky, "deleting", "Deletes with {name} {args}"},
	{Overwrite, Risky, "replacing a file outside the project", "Replaces a file with {name} {args}"},
	{Discard, Risky, "discarding work", "Discards work with {name} {args}"},
	{Rewrite, Risky, "rewriting history", "Rewrites history with {name} {args}"},
	{Publish, Risky, "publishing", "Changes something that others see, with {name} {args}"},
	{Secret, Risky, "reading a secret", "Reads a secret with {name} {args}"},
	{Configure, Risky, "changing what runs later", "Changes what runs later, with {name} {args}"},
	{Stop, Risky, "stopping processes", "Stops something that is running, with {name} {args}"},
	{Remote, Risky, "running commands on another machine", "Runs commands on another machine with {name} {args}"},
	{ChangeData, Risky, "changing a database", "Changes stored data with {name} {args}"},
	{Unread, Risky, "what is too large to judge", "Is too large to judge"},

	{ForcePush, Dangerous, "force-pushing", "Overwrites history on a server with {name} {args}"},
	{DeleteRemote, Dangerous, "deleting on a server", "Deletes from a server with {name} {args}"},
	{Release, Dangerous, "releasing a package", "Publishes a release with {name} {args}"},
	{Destroy, Dangerous, "destroying resources", "Destroys resources with {name} {args}"},
	{Wipe, Dangerous, "deleting a tree outside the project", "Erases data with {name} {args}"},
	{Root, Dangerous, "running as root", "Runs as root or as another user, with {name}"},
	{RunDownload, Dangerous, "running a download", "Runs code straight from the network"},
}

// Kinds returns every kind, in the order of their classes.
func Kinds() []Kind {
	all := make([]Kind, len(kinds))
	for i, info := range kinds {
		all[i] = info.kind
	}
	return all
}

// A kind that is not known is dangerous, so that a mistake in a table allows nothing.
func (k Kind) info() kindInfo {
	for _, info := range kinds {
		if info.kind == k {
			return info
		}
	}
	return kindInfo{class: Dangerous}
}

// Exists reports whether the kind is one of this package's.
func (k Kind) Exists() bool { return k.info().kind != "" }

// Class returns the class of the kind.
func (k Kind) Class() Class { return k.info().class }

// Doing names the kind in words, as in "reading from the network".
func (k Kind) Doing() string { return k.info().doing }

// The kinds that are a worse case of another.
var worstCaseOf = map[Kind]Kind{
	Wipe: Delete, Destroy: Delete, DeleteRemote: Delete, ForcePush: Publish, Release: Publish, Overwrite: WriteElsewhere,
}

// IsA reports whether the kind is another, or a worse case of it. A restriction on deleting holds for wiping too.
func (k Kind) IsA(other Kind) bool { return k == other || worstCaseOf[k] == other && other != "" }

// IsElsewhere reports whether the kind's target is a place outside the
// project, so that a folder stands for all below it.
func (k Kind) IsElsewhere() bool {
	return k == ReadElsewhere || k == WriteElsewhere || k == WorkElsewhere
}
