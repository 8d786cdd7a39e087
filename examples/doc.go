// Package examples holds the code that docs/library.md quotes, as tests.
package examples
