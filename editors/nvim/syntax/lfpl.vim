if exists("b:current_syntax")
  finish
endif
let b:current_syntax = "lfpl"

syntax iskeyword @,48-57,_,39,192-255

syntax keyword lfplKeyword affine allocates and as def else fn if import in let linear match mut not ref relevant then type unrestricted when where with
syntax keyword lfplBoolean false true
syntax match lfplKeyword /\<impure\>\ze\s*\%($\|where\>\|def\>\|requires\>\|ensures\>\|decreases\>\|total\>\|--\)/
syntax match lfplKeyword /\<\%(requires\|ensures\|decreases\)\>\ze\s\+\%(\k\|(\|-\k\)/
syntax match lfplKeyword /\%(^\s*\|->[^=]*[[:alnum:])]\s\+\|\%(requires\|ensures\|decreases\)\s.*[[:alnum:])]\s\+\)\@200<=total\>\ze\s*\%($\|--\|requires\|ensures\|decreases\|where\)/
syntax match lfplKeyword /\%(\<type\s\+\)\@20<=alias\ze\s\+\k/
syntax match lfplText /"\%([^"\\]\|\\.\)*"/
syntax match lfplType /\<\u\k*\|<>\|[◇⋄◊♢]/
syntax match lfplNumber /\<\%(0[xX][0-9a-fA-F_]\+\|0[bB][01_]\+\|\d[0-9_]*\%(\.\d[0-9_]*\)\=\%([eE][-+]\=\d\+\)\=\)\>/
syntax match lfplCharacter /\k\@1<!'\%([^'\\]\|\\.[^' ]*\)'/
syntax keyword lfplStatement break continue for return while contained
syntax region lfplBlock start=/{/ end=/}/ contains=ALL fold
syntax match lfplAspect /\^\@1<!\^[123]\|[¹²³]/
syntax match lfplComment /--.*/
syntax region lfplBlockComment start=/(\*/ end=/\*)/ contains=lfplBlockComment
syntax sync fromstart

highlight default link lfplKeyword Keyword
highlight default link lfplStatement Keyword
highlight default link lfplCharacter Character
highlight default link lfplBoolean Boolean
highlight default link lfplType Type
highlight default link lfplNumber Number
highlight default link lfplText String
highlight default link lfplAspect Special
highlight default link lfplComment Comment
highlight default link lfplBlockComment Comment
