# complete.zsh FUNCTIONS LINE...: presses Tab after each line, and prints what the line becomes.
zmodload zsh/zpty
zpty shell TERM=dumb zsh -f -i
zpty -w shell "fpath=(${(q)1} \$fpath); autoload -U compinit; compinit -u -D"
zpty -w shell 'show() { print -r -- "<<$BUFFER>>"; BUFFER= }; zle -N show; bindkey "^G" show; echo re""ady'
zpty -r shell output '*ready*'
for line in "${@:2}"; do
  zpty -w -n shell "$line"$'\t\a'
  zpty -r shell output '*<<icm*>>*'
  print -r -- "${output##*<<}"
done
zpty -d shell
