package secretuse

const (
	// SSHSignatureType is the type of the detail that asks for one signature with an SSH key.
	SSHSignatureType = "secret_ssh_signature"
	// SSHSignaturePath is where the server takes a [SignRequest], and answers with a [SignResponse].
	SSHSignaturePath = "/secrets/sign"
)

// Purpose is what a signature is good for, as the signed bytes themselves tell.
type Purpose string

const (
	// Login is a request for user authentication (RFC 4252, section 7).
	Login Purpose = "login"
	// GitCommit is an SSHSIG signature in the namespace "git". Git signs tags and pushes in the same one.
	GitCommit Purpose = "git_commit"
	// OtherSignature is an SSHSIG signature in any other namespace, such as "file".
	OtherSignature Purpose = "other"
	// UnknownData is anything else. Nobody can tell what its signature would allow.
	UnknownData Purpose = "unknown"
)

// SSHSignature is the detail that asks for one signature with an SSH key.
type SSHSignature struct {
	Type   string `json:"type"`
	Secret string `json:"secret"`
	Signing
	// Host is a name under which the asker found HostKey in a known_hosts file. The server cannot check it, so rules
	// go by HostKey.
	Host string `json:"host,omitempty"`
	Asker
}

// Signing is all that can be read from a [SignRequest]. The server reads it again before it signs.
type Signing struct {
	// Fingerprint is that of the secret's public key, as ssh-keygen -l prints it.
	Fingerprint string  `json:"fingerprint"`
	Purpose     Purpose `json:"purpose"`
	// User is the account that a login is for.
	User string `json:"user,omitempty"`
	// HostKey is the fingerprint of the host that a login is for. It is empty if the SSH client does not tell.
	HostKey string `json:"host_key,omitempty"`
	// Forwarded is set if the request comes from another machine, to which ssh has forwarded the agent.
	Forwarded bool `json:"forwarded,omitempty"`
	// Namespace is that of an SSHSIG signature.
	Namespace string `json:"namespace,omitempty"`
	// Message is the text that an SSHSIG signature covers, such as a whole commit. It is empty if only its hash is known.
	Message string `json:"message,omitempty"`
	// DataSHA256 is the digest of the bytes to be signed, in hexadecimal.
	DataSHA256 string `json:"data_sha256"`
}

// SignRequest is what an SSH agent was asked to sign, with what it knows of the occasion.
type SignRequest struct {
	Data []byte `json:"data"`
	// Algorithm is rsa-sha2-256 or rsa-sha2-512 for an RSA key, and empty for others.
	Algorithm string `json:"algorithm,omitempty"`
	// Bindings are the contents of the connection's session-bind@openssh.com messages, in order.
	Bindings [][]byte `json:"bindings,omitempty"`
	// Message is the text whose hash is in Data, if Data is of SSHSIG.
	Message string `json:"message,omitempty"`
}

// SignResponse is an SSH signature (RFC 4253, section 6.6).
type SignResponse struct {
	Format string `json:"format"`
	Blob   []byte `json:"blob"`
}
