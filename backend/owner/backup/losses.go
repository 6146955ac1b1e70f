package backup

// cost is what it means for a repair that a bucket has lost records.
type cost int

const (
	vital       cost = iota // a revocation, the owner's identity or a key may be gone, so there is no repair
	restraining             // what is missing may have held an allowing rule back
	logged                  // the log has a gap
	expendable              // what is missing is refused, or is only no longer shown
)

// costOfLosing names every bucket, which a test checks.
var costOfLosing = map[string]cost{
	"singles": vital, "passkeys": vital, "passkeys_retired": vital, "backups_served": vital,
	"clients": vital, "clients_unapproved": vital, "client_epochs": vital, "actors": vital,
	"hosts": vital, "hosts_by_key": vital, "hosts_by_client": vital, "host_logins": vital, "sessions_revoked_keys": vital,

	"rules": restraining, "rules_revoked_defaults": restraining, "ledger": restraining,

	"audit": logged, "audit_history": logged,

	"audit_asked": expendable, "audit_tallies": expendable,
	"requests": expendable, "requests_latest": expendable, "requests_large": expendable, "requests_pending": expendable,
	"ciba_tickets": expendable, "ciba_pings": expendable, "callbacks": expendable,
	"device_codes":     expendable,
	"authorize_visits": expendable, "pushed_requests": expendable, "grant_interactions": expendable,
	"grants": expendable, "access_tokens": expendable, "refresh_tokens": expendable, "operations": expendable, "policies": expendable,
	"sessions": expendable, "sessions_live": expendable, "hook_sessions": expendable,
	"secrets":        expendable,
	"owner_sessions": expendable, "push_subscriptions": expendable,
	"spent_proofs": expendable, "spent_proofs_log": expendable, // the logout voids what such a proof was for
}

// These go whole with any loss from their key. An index must not point to
// nothing, and a logout finds sessions only by theirs.
var dependent = map[string][]string{
	"requests":        {"requests_pending"},
	"requests_latest": {"requests_pending"},
	"requests_large":  {"requests_pending"},
	"sessions":        {"sessions", "sessions_live", "hook_sessions"},
	"sessions_live":   {"sessions", "sessions_live", "hook_sessions"},
}
