-- Previews and applies the server's edits.
local server = require('specmatch.server')

local M = {}

---@class specmatch.Action
---@field title string
---@field edit lsp.WorkspaceEdit
---@field diff? string

--- Neovim lets any edit through that is made for version 0, which is every buffer's first.
---@param buffer integer
function M.number_first_version(buffer)
  if vim.lsp.util.buf_versions[buffer] == 0 and #vim.lsp.get_clients({ bufnr = buffer }) == 0 then
    vim.lsp.util.buf_versions[buffer] = vim.b[buffer].changedtick
  end
end

--- Neovim's own function cannot find a buffer that has no name.
---@param action specmatch.Action
function M.apply(action)
  local change = action.edit.documentChanges[1]
  local buffer = vim.iter(vim.api.nvim_list_bufs()):find(function(any)
    return vim.uri_from_bufnr(any) == change.textDocument.uri and server.client_of(any) ~= nil
  end)
  if buffer and vim.lsp.util.buf_versions[buffer] == change.textDocument.version then
    vim.lsp.util.apply_text_edits(change.edits, buffer, assert(server.client_of(buffer)).offset_encoding)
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
