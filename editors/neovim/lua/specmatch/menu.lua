-- Menus through `vim.ui.select`, whose rows each take one line and do one thing.
local M = {}

---@class specmatch.Row
---@field text string
---@field run fun()

---@param text string
---@return string
function M.one_line(text)
  return (text:gsub('%s*\n%s*', ' '))
end

--- Picking the row calls `run` with `argument`.
---@param text string
---@param run function
---@param argument any
---@return specmatch.Row
function M.row(text, run, argument)
  return {
    text = M.one_line(text),
    run = function()
      run(argument)
    end,
  }
end

---@param rows specmatch.Row[]
---@param prompt string
---@param kind string
function M.show(rows, prompt, kind)
  local function format_item(row)
    return row.text
  end
  vim.ui.select(rows, { prompt = prompt, kind = kind, format_item = format_item }, function(row)
    if row then
      row.run()
    end
  end)
end

return M
