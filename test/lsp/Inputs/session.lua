-- Edits count.icm in Neovim, with the configuration that icm ships.
local function await(what, condition)
  assert(vim.wait(60000, condition, 10), "waited in vain for " .. what)
end
local function messages()
  return vim.tbl_map(function(one) return one.col .. " " .. one.message end, vim.diagnostic.get(0))
end

vim.cmd.edit("count.icm")
await("the server", function() return #vim.lsp.get_clients({ bufnr = 0 }) == 1 end)

vim.api.nvim_buf_set_lines(0, -1, -1, true, { "/* 😀 */ const   M=oops;" })
await("an error", function() return #messages() > 0 end)
io.write(messages()[1], "\n")
vim.cmd("$s/oops/K/")
await("no error", function() return #messages() == 0 end)

vim.lsp.buf.format({ timeout_ms = 60000 })
vim.cmd("normal! G$h")
vim.lsp.buf.rename("LEVEL")
await("the rename", function() return vim.fn.getline("$"):find("LEVEL") ~= nil end)
io.write(vim.fn.getline("$"), "\n")
vim.cmd("silent write")

vim.fn.writefile({ "const OTHER = 1;" }, "part.icm")
vim.api.nvim_buf_set_lines(0, 0, 0, true, { "import part; const N = PART;" })
await("an unknown name", function() return #messages() > 0 end)
vim.fn.writefile({ "const PART = 1;" }, "part.icm")
await("the changed import", function() return #messages() == 0 end)
vim.cmd("silent write")

vim.fn.search("= Yardstick", "e")
vim.lsp.buf.definition()
await("the library", function() return vim.fn.expand("%:t") == "yardstick.icm" end)
io.write(vim.fn.getline("."), "\n")
