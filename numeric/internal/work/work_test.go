package work

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/slowchain/slowchain/operators/chain"
)

func TestProgressOfPartsNeverStepsBack(t *testing.T) {
	var heard []float64
	whole := NewProgress(func(done float64) { heard = append(heard, done) })
	whole.Nth(0, 2).Report(0.5)
	whole.Nth(1, 2).Part(0.5, 1).Report(0)
	whole.Report(0.5)
	whole.Nth(1, 2).Report(7)
	assert.Equal(t, []float64{0.25, 0.75, 1}, heard)
}

func TestMeterCountsAndKeepsTheBudget(t *testing.T) {
	account := Account{Budget: 100, Counter: new(Counter)}
	m := account.Meter()
	m.Do(Solves, 3, 30)
	assert.NoError(t, m.Check(t.Context(), 0))
	m.Begin()
	m.Do(Products, 2, 6)
	assert.ErrorIs(t, m.Check(t.Context(), 0), ErrBudget)
	assert.Equal(t, [2]float64{102, 12}, [2]float64{m.Spent(), m.SpentInPass()})
	assert.Equal(t, [2]int64{3, 2}, [2]int64{account.Counter.Count(Solves), account.Counter.Count(Products)})
}

func TestMeterForeseesTheLimit(t *testing.T) {
	run := func(whole float64) (*Meter, error) {
		m := Account{}.Meter()
		for m.Spent() < whole {
			m.Spend(1e7)
			if err := m.Check(t.Context(), m.Spent()/whole); err != nil {
				return m, err
			}
		}
		return m, nil
	}
	_, err := run(Limit / 2)
	assert.NoError(t, err)
	m, err := run(2 * Limit)
	assert.ErrorIs(t, err, ErrTooLong)
	assert.ErrorIs(t, err, chain.ErrLimit)
	assert.Less(t, m.Spent(), Limit/20)
}
