package token

import (
	"errors"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/sdk/wire"
)

// Verify returns the claims of an access token that this server signed. Whether
// the token is still good is for Find to say.
func (i *Issuer) Verify(compact string) (wire.AccessToken, error) {
	var claims wire.AccessToken
	if err := i.Keys.Verify(compact, wire.TypeAccessToken, &claims); err != nil {
		return claims, Inactive("it is not an access token of this server: " + err.Error())
	}
	if claims.Issuer != i.URL {
		return claims, Inactive("it was issued as " + claims.Issuer)
	}
	return claims, nil
}

// VerifyIDToken returns the claims of an ID token that this server gave to a
// client, whether or not it or its key has expired. It is good only as a hint.
func (i *Issuer) VerifyIDToken(compact, clientID string) (wire.IDToken, error) {
	return i.verifyIDToken(i.Keys.VerifyHint, compact, clientID)
}

func (i *Issuer) verifyIDToken(
	verify func(compact, tokenType string, claims any) error, compact, clientID string,
) (wire.IDToken, error) {
	var claims wire.IDToken
	if err := verify(compact, wire.TypeIDToken, &claims); err != nil {
		return claims, Inactive("it is not an ID token of this server: " + err.Error())
	}
	if claims.Issuer != i.URL || len(claims.Audience) != 1 || claims.Audience[0] != clientID {
		return claims, Inactive("it was not issued to this client")
	}
	return claims, nil
}

// LoginOf returns the standing sign-in that a client's ID token is from.
func (i *Issuer) LoginOf(compact, clientID string) (grantID string, err error) {
	claims, err := i.verifyIDToken(i.Keys.Verify, compact, clientID)
	if err != nil {
		return "", err
	}
	login, err := store.Read(i.DB, func(tx *store.Tx) (Active, error) { return i.Find(tx, claims.ID) })
	if err == nil && (login.Grant.Document.IsOneOff() || len(login.Chain) > 0) {
		err = errors.New("it is from the approval of one action or one actor, and not from a sign-in")
	}
	if err == nil && login.Grant.Document.TestUser != "" {
		err = errors.New("it is a test user's, and not the owner's")
	}
	return login.GrantID, err
}
