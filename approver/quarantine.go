package approver

import "context"

// announceQuarantine has the UI look again when the store is quarantined, which is when it learns why.
func (a *Approver) announceQuarantine(ctx context.Context) {
	select {
	case <-ctx.Done():
	case <-a.server.DB.WhenQuarantined():
		a.Changed.Publish(struct{}{})
	}
}
