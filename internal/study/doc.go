// Package study joins the other packages: it takes a scenario through the
// simulator and the bounds to a judged document, and keeps a long run in a
// folder so that it can be continued, split and merged.
package study
