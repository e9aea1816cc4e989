vim.filetype.add({ extension = { icm = "icm" } })
vim.api.nvim_create_autocmd("FileType", { pattern = "icm", callback = function(event)
  vim.bo[event.buf].commentstring = "// %s"
  local root = vim.fs.root(event.buf, ".git") or vim.fs.dirname(vim.api.nvim_buf_get_name(event.buf))
  -- On Linux, Neovim watches files only if told to. A whole home folder would take too long.
  local capabilities = vim.lsp.protocol.make_client_capabilities()
  capabilities.workspace.didChangeWatchedFiles.dynamicRegistration = root ~= vim.uv.os_homedir()
  vim.lsp.start({ name = "icm", cmd = { "icm", "lsp" }, root_dir = root, capabilities = capabilities })
end })
