package client_test

import (
	"encoding/json"
	"net/url"
	"slices"
	"testing"

	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

func FuzzMetadata(f *testing.F) {
	f.Add(`{"client_name":"A","redirect_uris":["http://127.0.0.1:9/back?a=1","https://app.example/a","my.app:/b"],"scope":"openid"}`, "http://127.0.0.1:10/back?a=1")
	f.Add(`{"backchannel_token_delivery_mode":"ping","backchannel_client_notification_endpoint":"https://app.example/ping","subject_type":"public"}`, "")
	f.Add(`{"token_endpoint_auth_method":"private_key_jwt","redirect_uris":["http://[::1]/"],
		"jwks":{"keys":[{"kty":"OKP","crv":"Ed25519","x":"11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo"}]}}`, "http://[::1]:80/")
	f.Fuzz(func(t *testing.T, text, named string) {
		var metadata, stored wire.ClientMetadata
		if strictjson.Unmarshal([]byte(text), &metadata) != nil {
			return
		}
		checked, err := client.New("id", metadata)
		if err != nil {
			return
		}
		written, _ := json.Marshal(checked.Metadata)
		err = strictjson.Unmarshal(written, &stored)
		if again, checkErr := client.New("id", stored); err != nil || checkErr != nil || again.Sector != checked.Sector {
			t.Errorf("it does not read back from %s: %v, %v", written, err, checkErr)
		}
		redirect, err := checked.Redirect(named)
		if err != nil || slices.Contains(metadata.RedirectURIs, redirect) {
			return
		}
		used, err := url.Parse(redirect)
		if err != nil || !outbound.IsLoopback(used) || !slices.ContainsFunc(metadata.RedirectURIs, func(uri string) bool {
			own, _ := url.Parse(uri)
			return own.Scheme == used.Scheme && own.Hostname() == used.Hostname() && own.RequestURI() == used.RequestURI()
		}) {
			t.Errorf("%q differs from what was registered by more than a loopback port", redirect)
		}
	})
}
