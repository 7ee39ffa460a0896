-- A focused floating window for text that may be long.
local M = {}

--- `q` or <Esc> closes the window.
---@param title string
---@param text string
---@param options? { filetype?: string, footer?: string }
---@return integer buffer
function M.open(title, text, options)
  options = options or {}
  local lines = vim.split(text, '\n', { trimempty = true })
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_lines(buffer, 0, -1, true, lines)
  vim.bo[buffer].modifiable = false
  vim.bo[buffer].bufhidden = 'wipe'
  vim.bo[buffer].filetype = options.filetype or 'text'

  local widest = vim.iter(lines):map(vim.fn.strdisplaywidth):fold(math.max(#title + 2, 40), math.max)
  local width = math.max(1, math.min(widest, vim.o.columns - 6))
  local rows = vim.iter(lines):fold(0, function(sum, line)
    return sum + math.max(1, math.ceil(vim.fn.strdisplaywidth(line) / width))
  end)
  local height = math.max(1, math.min(rows, vim.o.lines - 6))
  local window = vim.api.nvim_open_win(buffer, true, {
    relative = 'editor',
    row = math.floor((vim.o.lines - height) / 2) - 1,
    col = math.floor((vim.o.columns - width) / 2),
    width = width,
    height = height,
    style = 'minimal',
    border = 'rounded',
    title = ' ' .. title .. ' ',
    footer = ' ' .. (options.footer or 'q closes') .. ' ',
    footer_pos = 'right',
  })
  vim.wo[window].wrap = true
  vim.wo[window].linebreak = true
  for _, key in ipairs({ 'q', '<Esc>' }) do
    vim.keymap.set('n', key, '<Cmd>close<CR>', { buffer = buffer, nowait = true })
  end
  return buffer
end

return M
