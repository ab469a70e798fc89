package spec

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSchemaHasTheLoadersKeys(t *testing.T) {
	type object struct {
		Properties map[string]struct {
			Description    string
			Const, Maximum int
		}
	}
	var schema struct {
		object
		Definitions map[string]object
	}
	data, err := os.ReadFile("../../../../cases/model.schema.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &schema))

	schema.Definitions["model"] = schema.object
	for name, keys := range map[string][]string{"model": modelKeys, "rule": ruleKeys, "event": eventKeys, "table": tableKeys, "interval": intervalKeys} {
		properties := schema.Definitions[name].Properties
		assert.ElementsMatch(t, keys, slices.Collect(maps.Keys(properties)), name)
		for key, p := range properties {
			assert.NotEmpty(t, p.Description, key)
		}
	}
	assert.Equal(t, version, schema.Properties["version"].Const)
	assert.Equal(t, maxHarmonics, schema.Definitions["table"].Properties["harmonics"].Maximum)
}
