package dataset

import (
	"fmt"
	"strings"

	"github.com/bayesrank/bayesrank/dataset/internal/cell"
)

// An Error says what is wrong with the input, where, and what to do about it.
// Every error that [Read] and [ReadFrom] return is an *Error.
type Error struct {
	// File is the path or name that the caller gave.
	File string
	// Line counts from 1, and is 0 if the fault is not on one line.
	Line int
	// Column counts from 1, and is 0 if the fault is not in one column.
	Column int
	// Heading is the name of that column, if it has one.
	Heading string
	Problem string
	Cure    string

	cause error
}

// Error returns one line that is safe to print on a terminal.
func (e *Error) Error() string {
	var place []string
	if e.File != "" {
		place = append(place, e.File)
	}
	if e.Line > 0 {
		place = append(place, fmt.Sprintf("line %d", e.Line))
	}
	if e.Column > 0 {
		place = append(place, e.column())
	}
	text := e.Problem
	if len(place) > 0 {
		text = strings.Join(place, ", ") + ": " + text
	}
	if e.Cure != "" {
		text += "; " + e.Cure
	}
	return cell.Printable(text)
}

// Unwrap returns the error of the operating system or reader, if there was one.
func (e *Error) Unwrap() error { return e.cause }

func (e *Error) column() string {
	if e.Heading == "" {
		return fmt.Sprintf("column %d", e.Column)
	}
	return fmt.Sprintf("column %d (%s)", e.Column, cell.Quote(e.Heading))
}

func problem(format string, args ...any) *Error {
	return &Error{Problem: fmt.Sprintf(format, args...)}
}

func (e *Error) cure(format string, args ...any) *Error {
	e.Cure = fmt.Sprintf(format, args...)
	return e
}

func (e *Error) at(line int) *Error {
	e.Line = line
	return e
}
