// Package vault adds, lists and removes the owner's secrets.
package vault
