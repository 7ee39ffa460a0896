if vim.g.loaded_specmatch then
  return
end
vim.g.loaded_specmatch = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('specmatch needs Neovim 0.11 or later', vim.log.levels.WARN)
  return
end

local command = vim.api.nvim_create_user_command

command('SpecmatchFind', function(call)
  require('specmatch').find({ prove = call.bang or nil })
end, { bang = true, desc = 'Pick a component that matches the spec under the cursor; ! also asks an SMT solver' })

command('SpecmatchWhyNot', function(call)
  require('specmatch').why_not(call.fargs[1])
end, {
  nargs = '?',
  complete = function(prefix)
    return require('specmatch').entry_names(prefix)
  end,
  desc = 'Say why a component does not match the spec under the cursor',
})

command('SpecmatchSearch', function(call)
  require('specmatch').search(call.args, { quickfix = call.bang })
end, { nargs = '*', bang = true, desc = 'Search the library; ! fills the quickfix list' })

command('SpecmatchExplain', function()
  require('specmatch').solve({ explain = true })
end, { desc = 'Show how the solutions of the match or unify block under the cursor arise' })

command('SpecmatchRestart', function()
  require('specmatch.server').restart()
end, { desc = 'Restart the specmatch server' })

local group = vim.api.nvim_create_augroup('specmatch', {})

vim.api.nvim_create_autocmd('LspAttach', {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'specmatch' then
      require('specmatch.decorations').show(client, event.buf)
      -- Without this, CTRL-X CTRL-O inserts a match's name but not its instantiation.
      if vim.bo[event.buf].filetype == 'specmatch' then
        vim.lsp.completion.enable(true, client.id, event.buf)
      end
    end
  end,
})

vim.api.nvim_create_autocmd('FileType', {
  group = group,
  pattern = { 'specmatch', 'why3', 'whyml' },
  callback = function(event)
    require('specmatch.actions').number_first_version(event.buf)
  end,
})

vim.api.nvim_create_autocmd('FileType', {
  group = group,
  pattern = 'specmatch',
  once = true,
  callback = function()
    require('specmatch.server').warn_if_missing()
  end,
})

if vim.g.specmatch_autostart ~= false and vim.g.specmatch_autostart ~= 0 then
  vim.lsp.enable('specmatch')
end
