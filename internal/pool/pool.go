// Package pool lends out workspaces that are costly to make.
package pool

import "sync"

// A Pool keeps as many workspaces as were ever in use at once. Unlike a
// [sync.Pool] it never drops one, and making one may fail.
type Pool[T any] struct {
	create func() (T, error)
	lock   sync.Mutex
	idle   []T
}

// New makes the first workspace at once, so that a failure shows early.
func New[T any](create func() (T, error)) (*Pool[T], error) {
	first, err := create()
	if err != nil {
		return nil, err
	}
	return &Pool[T]{create: create, idle: []T{first}}, nil
}

// Get returns a workspace that nobody else is using.
func (p *Pool[T]) Get() (T, error) {
	p.lock.Lock()
	last := len(p.idle) - 1
	if last < 0 {
		p.lock.Unlock()
		return p.create()
	}
	defer p.lock.Unlock()
	workspace := p.idle[last]
	p.idle = p.idle[:last]
	return workspace, nil
}

// Put takes a workspace back.
func (p *Pool[T]) Put(workspace T) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.idle = append(p.idle, workspace)
}
