-- Previews and applies the server's edits.
local server = require('specmatch.server')

local M = {}

---@class specmatch.Action
---@field title string
---@field edit lsp.WorkspaceEdit
---@field diff? string

--- Neovim's own check of the version lets a buffer's first one pass, so it is made here.
---@param action specmatch.Action
function M.apply(action)
  local document = action.edit.documentChanges[1].textDocument
  local buffer = vim.uri_to_bufnr(document.uri)
  local client = vim.lsp.get_clients({ name = 'specmatch', bufnr = buffer })[1]
  if client and vim.lsp.util.buf_versions[buffer] == document.version then
    vim.lsp.util.apply_workspace_edit(action.edit, client.offset_encoding)
  else
    server.tell(('"%s" was not applied: the buffer has changed since'):format(action.title), vim.log.levels.WARN)
  end
end

---@param action specmatch.Action
function M.preview(action)
  local options = { filetype = 'diff', footer = '<CR> applies, q closes' }
  local buffer = require('specmatch.float').open(action.title, action.diff, options)
  vim.keymap.set('n', '<CR>', function()
    vim.cmd.close()
    M.apply(action)
  end, { buffer = buffer })
end

return M
