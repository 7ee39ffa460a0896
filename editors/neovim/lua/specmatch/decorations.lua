-- Neovim shows inlay hints and code lenses only when asked to, and refreshes only the hints itself.
local M = {}

local quiet_ms = 250

---@param client vim.lsp.Client
---@param setting string
---@return boolean
local function is_wanted(client, setting)
  return vim.tbl_get(client.settings, 'specmatch', setting) ~= false
end

---@param client_id integer
function M.refresh(client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    vim.lsp.codelens.refresh({ bufnr = buffer })
  end
end

---@param client vim.lsp.Client
---@param buffer integer
function M.show(client, buffer)
  if is_wanted(client, 'inlayHints') then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
  if not is_wanted(client, 'codeLens') then
    return
  end
  local changes = 0
  vim.api.nvim_create_autocmd({ 'BufEnter', 'TextChanged', 'InsertLeave' }, {
    group = vim.api.nvim_create_augroup('specmatch.lenses.' .. buffer, {}),
    buffer = buffer,
    callback = function()
      changes = changes + 1
      local seen = changes
      vim.defer_fn(function()
        if seen == changes and client.attached_buffers[buffer] then
          vim.lsp.codelens.refresh({ bufnr = buffer })
        end
      end, quiet_ms)
    end,
  })
  vim.lsp.codelens.refresh({ bufnr = buffer })
end

return M
