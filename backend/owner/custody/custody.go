// Package custody adds, lists and removes the owner's secrets.
package custody
