package command

import (
	"cmp"
	"errors"
	"math"

	"github.com/slowchain/slowchain/cmd/slowchain/internal/cmdline"
)

// A domain returns an error for a number that a flag cannot take.
type domain func(float64) error

func anyNumber(float64) error { return nil }

func positive(x float64) error {
	if x <= 0 {
		return cmdline.RangeError("must be greater than 0")
	}
	return nil
}

func notNegative(x float64) error {
	if x < 0 {
		return cmdline.RangeError("cannot be negative")
	}
	return nil
}

func store[T ~string](dst *T) func(string) error {
	return func(text string) error {
		*dst = T(text)
		return nil
	}
}

func turnOn(dst *bool) func(string) error {
	return func(string) error {
		*dst = true
		return nil
	}
}

func storeNumber(dst *float64, check domain) func(string) error {
	return func(text string) error {
		x, err := parseNumber(text)
		if err != nil {
			return errors.New("must be one number, as in 0.25, 1e-6, 1/12, 6% or '1.035^(1/12) - 1'")
		}
		*dst = x.float()
		return check(*dst)
	}
}

func storeWhole(dst *int, check domain) func(string) error {
	return func(text string) error {
		x, err := parseNumber(text)
		if err != nil || !x.IsInt() {
			return errors.New("must be a whole number")
		}
		if !x.Num().IsInt64() || math.Abs(x.float()) >= math.MaxInt {
			return cmdline.RangeError("is past every limit")
		}
		*dst = int(x.Num().Int64())
		return check(float64(*dst))
	}
}

// storeTolerance turns 0, which the library would read as its default, into a
// tolerance that only an error of 0 meets.
func storeTolerance(dst *float64) func(string) error {
	return func(text string) error {
		err := storeNumber(dst, notNegative)(text)
		*dst = max(*dst, 1e-300)
		return err
	}
}

func storeList(dst *[]float64, check domain) func(string) error {
	return func(text string) (err error) {
		*dst, err = parseList(text)
		for _, x := range *dst {
			err = cmp.Or(err, check(x))
		}
		return err
	}
}
