if exists('b:current_syntax')
  finish
endif

syntax match specmatchOperator "::\|[-+*/%=!<>&|•⇔⇒∨∧¬≠≤≥∈∉⊆∪∖∩∘]"
syntax match specmatchType "\%(\<\|λ\@2<=\)[[:upper:]]\k*"
syntax match specmatchFunction "\<\k\+\ze("
syntax match specmatchNumber "\<\d\+\>"
syntax match specmatchUnknown "?\k\+"
syntax match specmatchHole "\<_\>"
syntax match specmatchBinder "[∀∃]\|\<λ"

" These are ordinary names wherever no declaration or clause can start.
syntax match specmatchDeclaration "\<\%(import\|type\|op\|def\|component\|template\|param\|needs\|spec\|group\|lemma\|goal\|match\|unify\|rule\)\ze\s\+\k"
syntax match specmatchClause "\<\%(pre\|post\|body\|by\|given\|against\|with\|modulo\)\>\%(\s*[:,)]\)\@!"
syntax match specmatchModifier "\<out\ze\s\+\k\|\<\%(assoc\|comm\)\ze\s*[],]"

syntax keyword specmatchBinder forall exists fun
syntax keyword specmatchConditional if then else
syntax keyword specmatchModifier in
syntax keyword specmatchWordOperator subset union inter diff
syntax keyword specmatchBoolean true false

syntax keyword specmatchTodo TODO FIXME XXX contained
syntax match specmatchComment "//.*" contains=specmatchTodo,@Spell
syntax match specmatchDoc "///.*" contains=specmatchTodo,@Spell
syntax region specmatchComment start="/\*" end="\*/" contains=specmatchTodo,@Spell
syntax sync ccomment specmatchComment

highlight default link specmatchBinder Keyword
highlight default link specmatchBoolean Boolean
highlight default link specmatchClause Keyword
highlight default link specmatchComment Comment
highlight default link specmatchConditional Conditional
highlight default link specmatchDeclaration Keyword
highlight default link specmatchDoc SpecialComment
highlight default link specmatchFunction Function
highlight default link specmatchHole Todo
highlight default link specmatchModifier Keyword
highlight default link specmatchNumber Number
highlight default link specmatchOperator Operator
highlight default link specmatchTodo Todo
highlight default link specmatchType Type
highlight default link specmatchUnknown Special
highlight default link specmatchWordOperator Keyword

let b:current_syntax = 'specmatch'
