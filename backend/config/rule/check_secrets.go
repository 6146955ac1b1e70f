package rule

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secretuse"
)

// The fields that a rule can name, apart from their members.
var fieldsOfUse = map[string][]string{
	capability.SecretAPICall: {
		fieldSecret, fieldOrigin, fieldEffect, fieldMethod, fieldPath, fieldRepository, fieldRef, fieldMutation,
		"query", "headers", "body", "body_sha256", "body_bytes", fieldProject, "program",
	},
	capability.SecretSSHSignature: {
		fieldSecret, fieldFingerprint, fieldPurpose, "user", fieldHost, fieldHostKey, fieldForwarded, "namespace",
		"data_sha256", fieldProject, "program",
	},
}

// CheckForSecrets says why terms about the use of a secret cannot be saved. It refuses a condition that could never
// hold, since a restriction with it would guard nothing. An error starts with the member at fault.
func (t Terms) CheckForSecrets(does Effect) error {
	if !capability.UsesSecret(t.Capability) {
		return nil
	}
	for _, constraint := range t.Constraints {
		if err := constraint.checkForSecrets(fieldsOfUse[t.Capability]); err != nil {
			return fmt.Errorf("constraints: %s: %w", constraint.Field, err)
		}
	}
	switch {
	case does != Allow:
	case !t.bindsSecret():
		return fmt.Errorf("constraints: a rule that allows must name the secret and its %s", reachField(t.Capability))
	case t.has(fieldHost) && !t.fixes(fieldHostKey):
		return errors.New("constraints: a rule that allows must name the host_key, since a program can claim any host")
	case t.DailyAmount != "":
		return errors.New("daily_limit_amount: Assent does not read amounts in the use of a secret")
	}
	return nil
}

func (c Constraint) checkForSecrets(fields []string) error {
	if top, _, _ := strings.Cut(c.Field, "."); !slices.Contains(fields, top) {
		return fmt.Errorf("is not one of %s", strings.Join(fields, ", "))
	}
	listed := c
	switch {
	case c.Operator == NotIn && c.Field != fieldEffect:
		listed.Operator = In
	case c.Operator == Under && c.isOnPath():
		listed.Operator = Equal
	}
	form, hasForm := forms[c.Field]
	isMalformed := func(value string) bool { return !form.fits(value) }
	if hasForm && (len(listed.texts()) == 0 || slices.ContainsFunc(listed.texts(), isMalformed)) {
		return errors.New("must be " + form.inWords)
	}
	return nil
}

// form is how a call spells the values of a field.
type form struct {
	fits    func(string) bool
	inWords string
}

func matching(pattern, inWords string) form {
	return form{memo.MustCompile(pattern).MatchString, inWords}
}

func oneOf[T ~string](values ...T) form {
	names := make([]string, len(values))
	for i, value := range values {
		names[i] = string(value)
	}
	return form{func(name string) bool { return slices.Contains(names, name) }, "one of " + strings.Join(names, ", ")}
}

var (
	pathForm = form{func(path string) bool {
		canonical, err := secretuse.CanonicalPath(path)
		return err == nil && canonical == path && !strings.Contains(path, "*")
	}, "a path as a card shows it, such as /v1/files, with no query and no *"}
	fingerprintForm = matching(`^SHA256:[A-Za-z0-9+/]{43}$`, "a fingerprint as ssh-keygen -l prints it: SHA256:…")
	originForm      = form{func(origin string) bool {
		hasUsualPort := strings.HasPrefix(origin, "https:") && strings.HasSuffix(origin, ":443") ||
			strings.HasPrefix(origin, "http:") && strings.HasSuffix(origin, ":80")
		return originSyntax.MatchString(origin) && !hasUsualPort
	}, "an origin as a card shows it, such as https://api.github.com, with no path"}
	originSyntax = memo.MustCompile(`^https?://[^/?#@*\sA-Z]+$`)
)

var forms = map[string]form{
	fieldSecret:      matching(`^[a-z][a-z0-9_-]*$`, "a secret's name, in lower case"),
	fieldOrigin:      originForm,
	fieldMethod:      matching(`^[A-Z][A-Z_-]*$`, "a method in upper case, such as POST"),
	fieldEffect:      oneOf(brokered.Read, brokered.Change, brokered.Push, brokered.Delete),
	fieldPath:        pathForm,
	fieldRepository:  pathForm,
	fieldRef:         matching(`^refs/[^*]+$`, "a whole ref, such as refs/heads/main"),
	fieldFingerprint: fingerprintForm,
	fieldHostKey:     fingerprintForm,
	fieldPurpose:     oneOf(secretuse.Login, secretuse.GitCommit, secretuse.OtherSignature, secretuse.UnknownData),
}
