-- Edits scene.frac through the language server: a quick fix, a rename and a reformat.

---@param method string
---@param params table
---@return table
local function ask(method, params)
  params.textDocument = { uri = vim.uri_from_bufnr(0) }
  local _, reply = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 10000)))
  return assert(reply.result, method)
end

---@param count integer
local function await_diagnostics(count)
  local arrived = vim.wait(10000, function()
    return #vim.diagnostic.get(0) == count
  end)
  assert(arrived, "expected " .. count .. " diagnostics")
end

local function edit()
  vim.env.PATH = vim.fn.fnamemodify(vim.env.FRACC, ":h") .. ":" .. vim.env.PATH
  dofile(vim.env.SETUP)
  vim.cmd("edit scene.frac")
  await_diagnostics(1)
  local found = vim.diagnostic.get(0)[1]
  assert(vim.fn.getline(2):sub(found.col + 1, found.end_col) == "iteratons", "the mistake is misplaced")

  local line = { line = 1, character = 0 }
  local fixes = ask("codeAction", { range = { start = line, ["end"] = line }, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, "utf-16")
  await_diagnostics(0)

  local position = { line = 1, character = 21 }
  assert(ask("hover", { position = position }).contents.value:find("= 2"), "hover gives no value")
  vim.lsp.util.apply_workspace_edit(ask("rename", { position = position, newName = "power" }), "utf-16")
  local edits = ask("formatting", { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  vim.cmd("write")
end

local succeeded, reason = pcall(edit)
if not succeeded then
  io.stderr:write(tostring(reason), "\n")
end
vim.cmd(succeeded and "qall!" or "cquit")
