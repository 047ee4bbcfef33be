if exists("b:current_syntax")
  finish
endif
let b:current_syntax = "lfpl"

syntax iskeyword @,48-57,_,39,192-255

syntax keyword lfplKeyword allocates and as def else fn if import in let match not then type when where with
syntax keyword lfplBoolean false true
syntax keyword lfplReserved affine linear mut ref relevant unrestricted
syntax match lfplKeyword /\%(\<type\s\+\)\@20<=alias\ze\s\+\k/
syntax match lfplText /"\%([^"\\]\|\\.\)*"/
syntax match lfplType /\<\u\k*\|<>\|[◇⋄◊♢]/
syntax match lfplNumber /\<\d\+\>/
syntax match lfplAspect /\^[123]\|[¹²³]/
syntax match lfplComment /--.*/
syntax region lfplBlockComment start=/(\*/ end=/\*)/ contains=lfplBlockComment
syntax sync fromstart

highlight default link lfplKeyword Keyword
highlight default link lfplBoolean Boolean
highlight default link lfplReserved Error
highlight default link lfplType Type
highlight default link lfplNumber Number
highlight default link lfplText String
highlight default link lfplAspect Special
highlight default link lfplComment Comment
highlight default link lfplBlockComment Comment
