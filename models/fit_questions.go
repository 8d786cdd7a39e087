package models

// A QuestionConsensus is a cluster's consensus on a further ranking question.
type QuestionConsensus struct {
	Name string `json:"name"`
	// Consensus lists that question's items, best first.
	Consensus []string `json:"consensus"`
}
