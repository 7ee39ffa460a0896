-- Drives the plug-in in real Neovim. `.ci/test-editors` runs it, with `specmatch` on the PATH.
local patience_ms = 1000 * tonumber(vim.env.PATIENCE_SECONDS or 120)
local project = vim.fn.tempname()
vim.env.XDG_CACHE_HOME = project .. '-cache'
vim.fn.mkdir(project, 'p')
vim.system({ 'cp', '-r', 'tests/editors/project/.', 'examples/addelem.spm', project }):wait()
vim.fn.chdir(project)
vim.o.showmode = false

local notices, menus = {}, {}
vim.notify = function(message)
  table.insert(notices, message)
end
vim.ui.select = function(items, options, on_choice)
  table.insert(menus, { items = items, rows = vim.tbl_map(options.format_item, items), choose = on_choice })
end

local function text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, true), '\n')
end

--- Waits until what `get` gives holds `part`.
local function see(get, part)
  local function is_there()
    return (get() or ''):find(part, 1, true) ~= nil
  end
  if not vim.wait(patience_ms, is_there, 20) then
    error(('expected %q in:\n%s\nnotices: %s'):format(part, get(), vim.inspect(notices)), 2)
  end
end

local function keys(sequence)
  vim.api.nvim_feedkeys(vim.keycode(sequence), 'mtx', false)
end

local function go_to(needle)
  vim.api.nvim_win_set_cursor(0, { 1, 0 })
  assert(vim.fn.search('\\V' .. needle, 'c') > 0, needle)
end

local function attached()
  local client = vim.lsp.get_clients({ name = 'specmatch', bufnr = 0 })[1]
  return client and 'client ' .. client.id
end

local function open(name, needle)
  vim.cmd.edit({ vim.fs.joinpath(project, name), bang = true })
  see(attached, 'client')
  go_to(needle)
end

local function floats()
  local texts = vim.tbl_map(function(window)
    return vim.api.nvim_win_get_config(window).relative ~= '' and text(vim.api.nvim_win_get_buf(window)) or ''
  end, vim.api.nvim_list_wins())
  return table.concat(texts)
end

local function choose(row)
  see(function()
    return menus[1] and table.concat(menus[1].rows, '\n')
  end, row)
  local menu = table.remove(menus, 1)
  local index = vim.iter(ipairs(menu.rows)):find(function(_, own)
    return own:find(row, 1, true)
  end)
  menu.choose(menu.items[index], index)
end

--- The codes of the diagnostics, once the server has seen every edit.
local function codes()
  assert(vim.lsp.buf_request_sync(0, 'workspace/symbol', { query = 'no such name' }, patience_ms))
  local all = vim.tbl_map(function(diagnostic)
    return diagnostic.code
  end, vim.diagnostic.get(0))
  return ('[%s]'):format(table.concat(all, ', '))
end

local tests = {}
local function test(name, body)
  table.insert(tests, { name = name, body = body })
end

test('the hover shows the match, and the action leaves no error', function()
  open('addelem.spm', 'addelem(')
  assert(vim.bo.filetype == 'specmatch')
  keys('K')
  see(floats, 'Cases.cases')
  see(floats, 'P = λs • isNonRep(s) ∧ len(s) ≤ 50')
  keys('gra')
  choose('Instantiate Cases.cases')
  see(text, 'by Cases.cases<E, List>(e, s, r) {')
  see(codes, '[hole]')
end)

test('a Why3 file is served without any Why3 plug-in', function()
  open('stock.mlw', 'larger')
  assert(vim.bo.filetype == 'why3')
end)

test('hints and lenses appear by themselves', function()
  open('orders.spm', 'newest')
  see(function()
    return vim.inspect(vim.lsp.inlay_hint.get({ bufnr = 0 }))
  end, 'by latest(log, r)')
  see(function()
    return vim.inspect(vim.lsp.codelens.get(0))
  end, ' match')
  vim.lsp.codelens.run()
  choose('latest  [exact]')
  see(text, 'by latest(log, r)')
end)

test('the picker applies a match, but not to newer text', function()
  open('orders.spm', 'newest')
  vim.cmd.SpecmatchFind()
  see(function()
    return menus[1] and 'menu'
  end, 'menu')
  keys('O<Esc>j')
  choose('latest  [exact]')
  assert(table.remove(notices):find('the buffer has changed'))
  go_to('newest')
  vim.cmd.SpecmatchFind()
  choose('latest  [exact]')
  see(text, 'by latest(log, r)')
  see(codes, '[]')
end)

test('an action is not applied to newer text', function()
  open('orders.spm', 'newest')
  keys('gra')
  see(function()
    return menus[1] and 'menu'
  end, 'menu')
  keys('O<Esc>j')
  choose('Instantiate latest')
  assert(not text():find('by latest'), text())
end)

test('a guarded match, a lemma and a group are applied', function()
  for _, case in ipairs({
    { 'keeps', 'latest  [guarded]', 'by latest(log, r)' },
    { 'mine', 'twice  [exact]', 'by twice(k)' },
    { 'Counter', 'Store  [exact]', 'by Store.keep' },
  }) do
    open('kinds.spm', case[1])
    vim.cmd.SpecmatchFind()
    choose(case[2])
    see(text, case[3])
    see(codes, '[]')
  end
end)

test('the other instantiations have a menu of their own', function()
  open('orders.spm', 'busy')
  vim.cmd.SpecmatchFind()
  choose('Other instantiations')
  choose('Instantiate Cases.cases')
  see(text, 'by Cases.cases')
end)

test('a Why3 file gets hints, hovers and actions beside another plug-in', function()
  vim.filetype.add({ extension = { mlw = 'whyml' } })
  open('stock.mlw', 'larger')
  assert(vim.bo.filetype == 'whyml')
  see(function()
    return vim.inspect(vim.lsp.inlay_hint.get({ bufnr = 0 }))
  end, 'max')
  keys('K')
  see(floats, 'MinMax')
  vim.cmd.SpecmatchFind()
  choose('MinMax.max')
  see(text, 'let larger')
  see(codes, '[]')
end)

test('a near miss is explained, mended or proved', function()
  open('orders.spm', 'busy')
  vim.cmd.SpecmatchWhyNot('latest')
  see(floats, 'len(log) > 0')
  keys('q')
  vim.cmd.SpecmatchFind({ bang = true })
  choose('latest  [proved]')
  see(text, 'by latest(log, r) proved')
  vim.cmd('silent undo')
  go_to('busy')
  vim.cmd.SpecmatchFind()
  choose('latest  [near miss]')
  go_to('busy')
  keys('K')
  see(floats, '**latest** · plug-in')
end)

test('renaming reaches other files, past a letter outside the basic plane', function()
  open('orders.spm', 'Order)')
  vim.ui.input = function(_, on_confirm)
    on_confirm('Purchase')
  end
  keys('grn')
  see(text, 'op weigh(𝔸, Purchase): Int')
  assert(text(vim.fn.bufnr('shop.spm')):find('type Purchase'))
  see(codes, '[]')
end)

test('a definition in the built-in library opens', function()
  open('orders.spm', 'len(')
  keys('<C-]>')
  see(vim.api.nvim_get_current_line, 'op len')
  assert(vim.bo.readonly and vim.bo.filetype == 'specmatch')
  see(attached, 'client')
  see(codes, '[]')
end)

--- Types `before`, asks for completions and accepts the first.
local function complete(before)
  vim.o.completeopt = 'menuone,noinsert'
  local timer = assert(vim.uv.new_timer())
  timer:start(50, 50, vim.schedule_wrap(function()
    if vim.fn.pumvisible() == 1 and timer:is_active() then
      timer:stop()
      vim.api.nvim_input('<C-y><Esc>')
    end
  end))
  local watchdog = vim.defer_fn(function()
    vim.api.nvim_input('<Esc>')
  end, patience_ms)
  vim.api.nvim_feedkeys(vim.keycode(before .. '<C-x><C-o>'), 'mtx!', false)
  watchdog:stop()
  timer:close()
end

test('completion fills in a match, and types a symbol', function()
  open('addelem.spm', 'post ')
  complete('oby ')
  see(text, '  by Cases.cases<E, List>(e, s, r) {\n    P = λs')
  see(codes, '[hole]')
  complete('Gogoal both: true \\and')
  see(text, 'goal both: true ∧')
end)

test('a block is solved and explained, and a rule is previewed', function()
  open('problems.spm', 'sum')
  keys('K')
  see(floats, '?G = ')
  vim.cmd.SpecmatchExplain()
  see(floats, 'Imitate')
  keys('q')
  go_to('x * 2')
  keys('gra')
  choose('Preview: ')
  see(floats, '+def f(x: Int, y: Int): Int = x * (2 + y)')
  keys('<CR>')
  see(text, '= x * (2 + y)')
end)

test('the library is searched', function()
  open('orders.spm', 'newest')
  vim.cmd.SpecmatchSearch('name: latest')
  choose('latest')
  see(vim.api.nvim_get_current_line, 'component latest')
end)

test('a buffer with no name is served', function()
  vim.cmd.enew()
  vim.api.nvim_buf_set_lines(0, 0, -1, true, { 'spec one(in x: Int, out r: Int)', '  post r = x + 1' })
  vim.bo.filetype = 'specmatch'
  see(attached, 'client')
  vim.cmd.SpecmatchFind()
  choose('Cases.cases')
  see(text, 'by Cases.cases')
end)

test('the server restarts, and the health check and the help work', function()
  open('orders.spm', 'newest')
  local before = attached()
  vim.cmd.SpecmatchRestart()
  see(attached, 'client')
  assert(attached() ~= before)
  vim.cmd.checkhealth('specmatch')
  see(text, 'running for')
  assert(not text():find('ERROR'), text())
  vim.cmd.help(':SpecmatchFind')
  assert(vim.fn.expand('%:t') == 'specmatch.txt')
end)

test('a missing server gets advice', function()
  vim.lsp.config('specmatch', { cmd = { 'no-such-server', 'lsp' } })
  vim.cmd.checkhealth('specmatch')
  see(text, 'cargo install')
end)

local failures = 0
for _, case in ipairs(tests) do
  local passed, message = xpcall(function()
    case.body()
    assert(#notices == 0, vim.inspect(notices))
  end, debug.traceback)
  io.stdout:write(passed and 'ok   ' or 'FAIL ', case.name, '\n', passed and '' or message .. '\n')
  failures = failures + (passed and 0 or 1)
  vim.cmd('silent! %bwipeout!')
  -- Lets Neovim finish what it had scheduled for those buffers.
  vim.wait(100)
  notices, menus = {}, {}
end
vim.cmd.cquit({ count = math.min(failures, 1), bang = true })
