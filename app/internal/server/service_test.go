package server

import (
	"strings"
	"testing"
)

func TestAServicesIssuer(t *testing.T) {
	for name, test := range map[string]struct {
		service Service
		want    string
	}{
		"by default":             {Service{}, "http://localhost:7467"},
		"on every address":       {Service{Bind: "0.0.0.0"}, "http://localhost:7467"},
		"on one address":         {Service{Bind: "fd00::2"}, "http://[fd00::2]:7467"},
		"with a certificate":     {Service{CertFile: "c", KeyFile: "k"}, "https://localhost:7467"},
		"as a browser says it":   {Service{Issuer: "HTTPS://Login.test:443/"}, "https://login.test"},
		"on a port that ends so": {Service{Issuer: "http://assent:8080"}, "http://assent:8080"},
	} {
		t.Run(name, func(t *testing.T) {
			if got, err := test.service.issuerAt(DevPort); err != nil || got.String() != test.want {
				t.Errorf("got %v, %v", got, err)
			}
		})
	}
}

func TestAWrongServiceIsRefused(t *testing.T) {
	for service, want := range map[Service]string{
		{Bind: "everywhere"}:                                   "--bind must be",
		{Issuer: "assent:7467"}:                                "--issuer must be",
		{Issuer: "ftp://assent"}:                               "--issuer must be",
		{Issuer: "http://assent/realm"}:                        "--issuer must be",
		{Issuer: "http://assent?a"}:                            "--issuer must be",
		{Issuer: "http://me@assent"}:                           "--issuer must be",
		{Issuer: "http://assent:70000"}:                        "--issuer must be",
		{CertFile: "c"}:                                        "go together",
		{Issuer: "http://assent", CertFile: "c", KeyFile: "k"}: "must start with https",
	} {
		t.Run(service.Bind+service.Issuer+service.CertFile, func(t *testing.T) {
			if err := service.Check(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		})
	}
}

func TestARealServerIsNoService(t *testing.T) {
	if _, err := Start(Config{Folder: t.TempDir(), Service: Service{Bind: "127.0.0.1"}}); err == nil || !strings.Contains(err.Error(), "only on loopback") {
		t.Errorf("got %v", err)
	}
}
