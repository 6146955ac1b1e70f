//go:build !windows

package main

// showFailure has nothing to add: these systems keep what a program writes to stderr.
func showFailure(error) {}
