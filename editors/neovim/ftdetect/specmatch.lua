vim.filetype.add({
  extension = { spm = 'specmatch' },
  -- The negative priority leaves the choice to any Why3 plug-in.
  pattern = { ['.*%.mlw'] = { 'why3', { priority = -math.huge } } },
})
