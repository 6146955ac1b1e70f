package actor_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spiffe/go-spiffe/v2/bundle/spiffebundle"
	"github.com/spiffe/go-spiffe/v2/spiffeid"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

var ownToken = object{"grant_type": "client_credentials"}

func workloadClients() (clients []object) {
	for _, method := range []string{wire.AuthAttestation, wire.AuthAttestationDPoP} {
		clients = append(clients, object{"client_id": method, "token_endpoint_auth_method": method, "grant_types": allGrants})
	}
	for _, method := range []string{wire.AuthSPIFFEJWT, wire.AuthSPIFFEWIT, wire.AuthSPIFFEX509} {
		clients = append(clients, object{"client_id": method, "token_endpoint_auth_method": method, "grant_types": allGrants, "spiffe_id": "spiffe://agents.example/team/*"})
	}
	return clients
}

func attested(s *kit.Server, attestation string, key *jose.PrivateKey) kit.Header {
	proof := kit.Sign(key, "oauth-client-attestation-pop+jwt", kit.Fresh("").With(object{"iss": nil, "aud": s.URL}))
	return kit.Header{"OAuth-Client-Attestation": attestation, "OAuth-Client-Attestation-PoP": proof}
}

func TestAttestationAuthenticatesAnInstance(t *testing.T) {
	w, key, rival := newWorld(t, object{"clients": workloadClients()}), kit.NewKey(), kit.NewKey()
	attest := func(id string, key *jose.PrivateKey) string {
		return w.issue("oauth-client-attestation+jwt", object{"iss": nil, "sub": id, "cnf": object{"jwk": key.Public()}})
	}
	client := &kit.Client{Server: w.Server, ID: wire.AuthAttestation}
	instance := func(key *jose.PrivateKey) kit.Header { return attested(w.Server, attest(client.ID, key), key) }
	once := instance(key)
	w.PostForm(kit.TokenPath, ownToken, once).OK()
	for _, header := range []kit.Header{once, nil, attested(w.Server, attest("another", key), key), attested(w.Server, attest(client.ID, key), rival)} {
		if response := client.Post(kit.TokenPath, ownToken, header); response.Status == 200 {
			t.Errorf("%v authenticates", header)
		}
	}
	id := client.Ask(nil, instance(key))
	w.Approve(id)
	refresh := object{"grant_type": "refresh_token", "refresh_token": client.Poll(id, instance(key)).OK()["refresh_token"]}
	client.Post(kit.TokenPath, refresh, instance(rival)).Refused(400, "invalid_grant", "")
	client.Post(kit.TokenPath, refresh, instance(key)).OK()

	combined := &kit.Client{Server: w.Server, ID: wire.AuthAttestationDPoP}
	header := kit.Header{"OAuth-Client-Attestation": attest(combined.ID, key)}
	combined.WithKey(key).Post(kit.TokenPath, ownToken, header).OK()
	combined.WithKey(rival).Post(kit.TokenPath, ownToken, header).Refused(401, "invalid_client", "DPoP key")
	combined.Post(kit.TokenPath, ownToken, header).Refused(401, "invalid_client", "DPoP proof")
}

// certify makes a certificate, which signs itself if there is no parent.
func certify(template x509.Certificate, parent *tls.Certificate) tls.Certificate {
	key := kit.Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template.NotBefore, template.NotAfter, template.BasicConstraintsValid = time.Now().Add(-time.Hour), time.Now().Add(time.Hour), true
	if parent == nil {
		parent = &tls.Certificate{Leaf: &template, PrivateKey: key}
	}
	der := kit.Must(x509.CreateCertificate(rand.Reader, &template, parent.Leaf, key.Public(), parent.PrivateKey))
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key, Leaf: kit.Must(x509.ParseCertificate(der))}
}

func TestSPIFFEClients(t *testing.T) {
	const member = "spiffe://agents.example/team/a"
	authority := x509.Certificate{IsCA: true, KeyUsage: x509.KeyUsageCertSign}
	root, jwtKey, witKey, key := certify(authority, nil), new(kit.Must(jose.Generate(jose.ES256))), new(kit.Must(jose.Generate(jose.ES256))), kit.NewKey()
	bundle := spiffebundle.FromX509Authorities(spiffeid.RequireTrustDomainFromString("agents.example"), []*x509.Certificate{root.Leaf})
	kit.Check(bundle.AddJWTAuthority("jwt", jwtKey.Signer().Public()))
	kit.Check(bundle.AddWITAuthority("wit", witKey.Signer().Public()))
	issuer := object{"issuer": idp, "roles": []string{"workload"}, "trust_domain": "agents.example", "jwks": json.RawMessage(kit.Must(bundle.Marshal()))}
	s := newWorld(t, object{"clients": workloadClients(), "trusted_issuers": []object{issuer}}).Server

	svid := func(signer *jose.PrivateKey, changes object) kit.Response {
		claims := kit.Fresh("").With(object{"iss": nil, "jti": nil, "sub": member, "aud": s.URL}).With(changes)
		return s.PostForm(kit.TokenPath, ownToken.With(object{
			"client_id": wire.AuthSPIFFEJWT, "client_assertion_type": wire.AssertionSPIFFE, "client_assertion": kit.Sign(signer, "JWT", claims),
		}))
	}
	svid(jwtKey, nil).OK()
	svid(witKey, nil).Refused(401, "invalid_client", "no known key")
	for _, changes := range []object{{"sub": "spiffe://agents.example/teams"}, {"sub": "spiffe://other.example/team/a"}, {"aud": []string{s.URL, api}}, {"exp": 1}} {
		svid(jwtKey, changes).Refused(401, "invalid_client", "")
	}
	for signer, status := range map[*jose.PrivateKey]int{witKey: 200, jwtKey: 401} {
		wit := kit.Sign(signer, "wit+jwt", lasting(idp).With(object{"sub": member, "cnf": object{"jwk": key.Public()}}))
		s.PostForm(kit.TokenPath, ownToken.With(object{"client_id": wire.AuthSPIFFEWIT}), attested(s, wit, key)).Want(status)
	}

	own, folder := certify(x509.Certificate{DNSNames: []string{"localhost"}}, &root), t.TempDir()
	for name, block := range map[string]*pem.Block{
		"cert": {Type: "CERTIFICATE", Bytes: own.Certificate[0]}, "key": {Type: "PRIVATE KEY", Bytes: kit.Must(x509.MarshalPKCS8PrivateKey(own.PrivateKey))},
	} {
		kit.Check(os.WriteFile(filepath.Join(folder, name), pem.EncodeToMemory(block), 0o600))
	}
	s.RestartWithMutualTLS(kit.ReservePort(t), folder+"/cert", folder+"/key")
	address, roots := s.Get(wire.OAuthServerPath).OK().Text("mtls_endpoint_aliases.token_endpoint"), x509.NewCertPool()
	roots.AddCert(root.Leaf)
	leaf := func(id string, parent tls.Certificate) []tls.Certificate {
		return []tls.Certificate{certify(x509.Certificate{URIs: []*url.URL{kit.Must(url.Parse(id))}, KeyUsage: x509.KeyUsageDigitalSignature}, &parent)}
	}
	for index, shown := range [][]tls.Certificate{leaf(member, root), leaf(booker, root), leaf(member, certify(authority, nil)), {root}, nil} {
		transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots, Certificates: shown}, DisableKeepAlives: true}
		response, err := (&http.Client{Transport: transport}).PostForm(address, url.Values{"grant_type": {"client_credentials"}, "client_id": {wire.AuthSPIFFEX509}})
		kit.Check(err)
		response.Body.Close()
		if (response.StatusCode == http.StatusOK) != (index == 0) {
			t.Errorf("certificate %d: %s", index, response.Status)
		}
	}
	asMember := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots, Certificates: leaf(member, root)}, DisableKeepAlives: true}}
	device := s.Get(wire.OAuthServerPath).OK().Text("mtls_endpoint_aliases.device_authorization_endpoint")
	response, err := asMember.PostForm(device, url.Values{"client_id": {wire.AuthSPIFFEX509}})
	kit.Check(err)
	defer response.Body.Close()
	if body := kit.Must(io.ReadAll(response.Body)); !strings.Contains(string(body), "unauthorized_client") { // known, but without that grant type
		t.Errorf("the device endpoint answers %s", body)
	}
	s.PostForm(kit.TokenPath, ownToken.With(object{"client_id": wire.AuthSPIFFEX509})).Refused(401, "invalid_client", "mtls_endpoint_aliases")
}
