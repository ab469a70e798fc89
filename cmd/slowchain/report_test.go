package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// browser starts a headless Chromium that keeps off the network.
func browser(t *testing.T) context.Context {
	t.Helper()
	var path string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, _ = exec.LookPath(name); path != "" {
			break
		}
	}
	if path == "" && os.Getenv("CI") == "" {
		t.Skip("there is no Chromium on the PATH")
	}
	require.NotEmpty(t, path, "CI needs Chromium")

	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(path), chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.WSURLReadTimeout(time.Minute)}
	for _, flag := range []string{"headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
		"disable-component-update", "disable-sync", "hide-scrollbars", "disable-dev-shm-usage"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, giveUp := context.WithTimeout(context.WithoutCancel(t.Context()), 3*time.Minute)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); quit(); giveUp() })
	return ctx
}

const markup = `<img src=x onerror="document.title='ran'"></pre></svg><script>document.title='ran'</script>`

const markedUpModel = `description: >-
  ` + markup + `
time: discrete
eps: 0.01
states: ["<b>up</b>", down]
matrix: [[rest, 0.3 + 0.1*sin(t)], [0.6, rest]]
rewards: {"</text><b>share</b>": [1, 0]}
initial: down
`

// look describes the page as the browser has laid it out.
const look = `(() => {
	const shown = s => [...document.querySelectorAll(s)].filter(e => e.checkVisibility())
	const box = e => e.getBoundingClientRect()
	return {
		Heading: document.querySelector("h1").textContent,
		Text: document.body.innerText,
		Sections: shown("section").map(e => e.id),
		Foreign: document.querySelectorAll("script, img, b, link, iframe, [src], [href]").length,
		Fetched: performance.getEntriesByType("resource").length,
		Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
		Plots: shown("svg").length,
		SmallestLabel: Math.min(...shown("svg text").map(e => parseFloat(getComputedStyle(e).fontSize) * e.ownerSVGElement.getScreenCTM().a)),
		Stretched: shown("svg text").filter(e => {
			const width = e.getBBox().width
			e.style.fontFamily = "monospace" // as if the browser lacked the font
			return e.getBBox().width > width + 3
		}).length,
		Raised: shown("msup").filter(e => box(e.lastElementChild).bottom < box(e.firstElementChild).bottom).length,
	}
})()`

type view struct {
	Heading, Text                             string
	Sections                                  []string
	Foreign, Fetched, Overflow, Plots, Raised int
	Stretched                                 int
	SmallestLabel                             float64
}

// With the flag -artifacts, go test keeps the screenshots and the printed pages.
func TestReportInABrowser(t *testing.T) {
	needBash(t)
	ctx, folder := browser(t), t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "marked.yaml"), []byte(markedUpModel), 0o666))
	sections := []string{"answer", "plots", "terms", "derivatives", "model", "command"}

	keep := func(name string, capture chromedp.Action[[]byte]) []byte {
		data, err := chromedp.Run(ctx, capture)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(t.ArtifactDir(), name), data, 0o666))
		return data
	}

	for i, c := range []struct {
		question, heading string
		texts             []string
		plots             int
	}{
		{"transient callcentre --at 24:48:0.5", "A call centre", []string{"Reliable.", "highest waiting", "11.480", "slope"}, 3},
		{"discounted weather --alpha 0.3 --eps 2 --order 4", "Three kinds", []string{"Not reliable.", "diverge"}, 2},
		{"transient marked.yaml --at 100:200:10", markup, []string{"</text><b>share</b>", `states: ["<b>up</b>", down]`}, 3},
	} {
		command := "slowchain report " + c.question + " -o page.html"
		require.NotContains(t, run(folder, command), "exit status")
		require.NoError(t, chromedp.Do(ctx, chromedp.Navigate("file://"+filepath.Join(folder, "page.html"))))

		for _, width := range []int64{360, 1200} {
			require.NoError(t, chromedp.Do(ctx, chromedp.EmulateViewport(width, 800)))
			keep(fmt.Sprintf("%d-%d.png", i, width), chromedp.FullScreenshot(100))
			got, err := chromedp.Run(ctx, chromedp.Evaluate[view](look))
			require.NoError(t, err)
			where := []any{"%s at width %d", c.question, width}
			assert.Contains(t, got.Heading, c.heading, where...)
			for _, text := range append(c.texts, command) {
				assert.Contains(t, got.Text, text, where...)
			}
			assert.Equal(t, sections, got.Sections, where...)
			assert.Equal(t, c.plots, got.Plots, where...)
			assert.Zero(t, got.Foreign+got.Fetched, where...)
			assert.Zero(t, got.Overflow, where...)
			assert.Zero(t, got.Stretched, where...)
			assert.Greater(t, got.SmallestLabel, 10.0, where...)
			assert.Positive(t, got.Raised, where...)
		}

		pdf := keep(fmt.Sprintf("%d.pdf", i), chromedp.PrintToPDF())
		assert.Contains(t, []int{2, 3, 4}, bytes.Count(pdf, []byte("/Type /Page\n")), "pages of %s", c.question)
	}
}
