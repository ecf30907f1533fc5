package arrays

import "errors"

// Lone returns the set in which a is X, and the only array.
func Lone(a Array) Set { return lone{a} }

type lone struct{ x Array }

var errLone = errors.New("the file holds one array and nothing else")

func (lone) Keys() []string                          { return signalKeys[:1] }
func (lone) Has(key string) bool                     { return key == signalKeys[0] }
func (lone) Floats(string) ([]float64, []int, error) { return nil, nil, errLone }
func (lone) Strings(string) ([]string, error)        { return nil, errLone }
func (l lone) Shape(string) ([]int, bool, error)     { return l.x.Shape, false, nil }
func (l lone) Array(string) (Array, error)           { return l.x, nil }
