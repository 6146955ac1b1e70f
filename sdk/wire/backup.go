package wire

// BackUp is the type of the authorization detail that asks for a backup.
const BackUp = "back_up_assent"

// BackupPath is where the approved token is posted, once, for that backup.
const BackupPath = "/api/backup"

// BackupProposal is that detail. It must be the request's only one.
type BackupProposal struct {
	Type      string `json:"type"`
	Recipient string `json:"recipient"` // the age public key to encrypt to
}
