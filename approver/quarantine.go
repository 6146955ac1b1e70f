package approver

import "context"

// announceHalt has the UI look again when the store halts, which is when it learns why.
func (a *Approver) announceHalt(ctx context.Context) {
	select {
	case <-ctx.Done():
	case <-a.server.DB.WhenHalted():
		a.Changed.Publish(struct{}{})
	}
}
