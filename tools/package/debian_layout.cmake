# Adjusts the staged files to Debian's ways, just before CPack packs them.
set(share ${CPACK_TEMPORARY_DIRECTORY}/Unspecified/usr/share)
file(RENAME ${share}/zsh/site-functions ${share}/zsh/vendor-completions)
file(GLOB pages ${share}/man/man1/*.1)
execute_process(COMMAND gzip -9n ${pages} COMMAND_ERROR_IS_FATAL ANY)
