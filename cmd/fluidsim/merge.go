package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/internal/study/store"
)

func newMergeCommand() *cobra.Command {
	var out output
	cmd := &cobra.Command{
		Use:   "merge DIR",
		Short: "Join the shards in a folder, and print and save the results as run does",
		Args:  oneArgument("folder"),
		RunE:  func(cmd *cobra.Command, args []string) error { return mergeShards(cmd, args[0], &out) },
	}
	out.addFlags(cmd)
	return cmd
}

func mergeShards(cmd *cobra.Command, dir string, out *output) error {
	folder, err := store.Open(cmd.Context(), dir)
	if err != nil {
		return err
	}
	defer folder.Close()
	if err := requireShards(cmd, folder, "finish each with 'run --shard', or submit again"); err != nil {
		return err
	}
	s, err := study.Restore(folder)
	if err != nil {
		return err
	}
	s.Warn = warner(cmd)
	doc, err := s.Merge(cmd.Context())
	if err != nil {
		return err
	}
	unsaved := s.Publish(cmd.Context(), doc)
	unprinted := out.print(cmd, doc)
	if unsaved == nil {
		out.note(cmd, "Saved the results; open %s", reportPath(dir))
	}
	return cmp.Or(unsaved, unprinted, out.verdict(doc))
}

// requireShards names the shards that are not finished.
func requireShards(cmd *cobra.Command, folder *store.Folder, remedy string) error {
	missing, err := folder.Unfinished(warner(cmd))
	if err != nil || len(missing) == 0 {
		return err
	}
	list := store.Ranges(missing)
	if len(missing) <= 20 { // few enough to spell as --shard takes them
		names := make([]string, len(missing))
		for i, shard := range missing {
			names[i] = fmt.Sprintf("%d/%d", shard, folder.Manifest.Shards)
		}
		list = strings.Join(names, ", ")
	}
	return fmt.Errorf("%s has %s missing or unfinished: %s; %s", folder.Dir, readable.Count(len(missing), "shard"), list, remedy)
}
