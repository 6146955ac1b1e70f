package testkit

import "net/http"

// PublicURL is the phones' origin. Nothing resolves it: the tests stand where a proxy would.
const PublicURL = "https://assent.example"

// OpenToPhones sets a public URL, and returns a phone that has reached it and is not paired.
func (b *Browser) OpenToPhones() *Browser {
	b.T.Helper()
	settings := Object{"url": PublicURL, "listen": ReserveAddress(b.T)}
	if b.Passkey == nil {
		b.Post("/owner/public", settings).Want(http.StatusNoContent)
	} else {
		b.Confirm("/owner/public", settings).Want(http.StatusNoContent)
	}
	return b.PhoneAt(settings.Text("listen"))
}

// PhoneAt returns a phone that reaches the public listener at an address.
func (s *Server) PhoneAt(address string) *Browser {
	phone := &Browser{Server: &Server{T: s.T, URL: "http://" + address}, Origin: PublicURL, Passkey: s.NewPasskey()}
	phone.Passkey.Origin = PublicURL
	return phone
}

// Offer has a phone make its passkey with the owner's invitation. It returns the
// path at which the owner judges that passkey, and a way to wait for the phone's answer.
func (b *Browser) Offer(phone *Browser, link string) (judge string, answer func() Response) {
	b.T.Helper()
	start := phone.Post("/owner/invitation/passkey", Object{"name": "Phone", "invitation": TokenOf(link)}).OK()
	finished := make(chan Response, 1)
	go func() { finished <- phone.Finish(phone.Passkey, start) }()
	var status Object
	Eventually(b.T, "a candidate", func() bool {
		status = b.Get("/owner/status").OK()
		return status.Text("candidates.0.match_code") == start.Text("match_code")
	})
	return "/owner/candidates/" + status.Text("candidates.0.id"), func() Response { return <-finished }
}

// PairPhone returns a phone that the owner has paired.
func (b *Browser) PairPhone() *Browser {
	b.T.Helper()
	phone := b.OpenToPhones()
	judge, answer := b.Offer(phone, b.Post("/owner/invitation", nil).OK().Text("link"))
	b.Confirm(judge, Object{"confirm": true}).Want(http.StatusNoContent)
	phone.Session = answer().OK().Text("session")
	return phone
}
