package wire

// GrantDeviceCode is the grant type of the device authorization grant (RFC 8628).
const GrantDeviceCode = "urn:ietf:params:oauth:grant-type:device_code"

// DeviceAuthorization answers a device authorization request.
type DeviceAuthorization struct {
	DeviceCode string `json:"device_code"`
	// UserCode is for the client to show. The owner's card shows it too.
	UserCode                string `json:"user_code"`
	VerificationURI         string `json:"verification_uri"`
	VerificationURIComplete string `json:"verification_uri_complete"`
	ExpiresIn               int    `json:"expires_in"`
	Interval                int    `json:"interval"`
}
