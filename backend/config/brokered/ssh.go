package brokered

import (
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
)

func (r *Report) judgeSignature(detail strictjson.Node) {
	if detail.TextAt("forwarded") == "true" {
		r.add(Forwarded, "Comes from another machine, to which ssh has forwarded the key's use")
	}
	switch purposeOf(detail) {
	case secretuse.Login:
		if detail.TextAt("host_key") == "" {
			r.add(Sign, "Logs in once, at a host that the program does not tell")
		} else {
			r.add(Sign, "Logs in once. Assent does not see what the session then does")
		}
	case secretuse.GitCommit:
		r.add(Sign, "Vouches in your name for one commit or tag")
	case secretuse.OtherSignature:
		r.add(Sign, "Vouches in your name for one text or file")
	default:
		r.add(Unclear, "Signs data that Assent cannot read. The signature may be good for anything")
	}
}

func purposeOf(detail strictjson.Node) secretuse.Purpose {
	return secretuse.Purpose(detail.TextAt("purpose"))
}
