// The icm language. docs/language.md explains it; lib/syntax turns parse trees into the AST.
//
// Every statement that holds statements does so between braces, and `else if` is a loop, so the
// checks in lib/syntax/nesting.cpp bound the depth of any parse tree.
grammar Icm;

// Entry points: a file, the text of --property, and the value of -D.
file: item* EOF;
propertyOnly: (name ':')? property ';'? EOF;
expressionOnly: expression EOF;

item: importItem | interfaceItem | machineItem | processItem | checkItem | declaration | variables;

importItem: 'import' (name ('.' name)* | STRING) ';';
interfaceItem: 'interface' name '{' (signature ';')* '}';
machineItem:
    'machine' name ('<' generic (',' generic)* '>')?
    (':' interfaces += name (',' interfaces += name)*)?
    ('when' expression)? '{' member* '}';
generic: name (':' (kind = ('int' | 'type' | 'machine') | typeName))?;
member: declaration | variables | initBlock | processItem;
initBlock: 'init' block;
processItem: 'process' name ('[' index = name 'in' range ']')? processBody;
processBody: '{' (statement | innerProcedure)* '}';
innerProcedure: signature block;
checkItem: 'check' (name ':')? property ';';

declaration
    : constant                                                                   # constantDeclaration
    | 'type' name '=' typeName ';'                                               # aliasDeclaration
    | 'enum' name '{' enumCase (',' enumCase)* ','? '}'                          # enumDeclaration
    | 'record' name '{' field (',' field)* ','? '}'                              # recordDeclaration
    | faults = ('lossy' | 'perfect')? 'chan' declarators ':' typeName
      ('capacity' expression)? ';'                                               # channelDeclaration
    | 'use' declarators '=' typeName ';'                                         # useDeclaration
    | signature block                                                            # procedureDeclaration
    ;

constant: 'const' name (':' typeName)? '=' expression ';';
variables: 'var' declarators (':' typeName ('=' expression)? | '=' expression) ';';
declarators: declarator (',' declarator)*;
declarator: name ('[' typeName ']')*;
enumCase: name ('(' typeName (',' typeName)* ')')?;
field: name ':' typeName;
signature: 'proc' name '(' (parameter (',' parameter)*)? ')' (':' typeName)?;
parameter: name ':' typeName;

// Also the argument of a generic machine and the size of an array, which may be values.
typeName
    : 'bool'                                 # boolType
    | 'chan' typeName                        # channelType
    | '[' typeName ']' typeName              # arrayType
    | name '<' typeName (',' typeName)* '>'  # genericType
    | sum ('..' sum)?                        # rangeOrValue
    ;
// Two ends, or the name of an enum or of a range.
range: sum ('..' sum)?;

block: '{' statement* '}';

statement
    : variables                                                     # varStatement
    | constant                                                      # constStatement
    | 'if' expression block ('else' 'if' expression block)* ('else' block)?  # ifStatement
    | 'while' expression block                                      # whileStatement
    | 'repeat' block 'until' expression ';'                         # repeatStatement
    | 'for' name 'in' range block                                   # forStatement
    | 'loop' block                                                  # loopStatement
    | 'match' expression '{' (arm ','?)* '}'                        # matchStatement
    | 'choose' branch ('or' branch)*                                # chooseStatement
    | 'atomic' block                                                # atomicStatement
    | 'may' 'halt' ';'                                              # mayHaltStatement
    | word = ('break' | 'continue' | 'halt') ';'                    # jumpStatement
    | 'return' expression? ';'                                      # returnStatement
    | 'assert' expression (',' STRING)? ';'                         # assertStatement
    | 'mark' name ';'                                               # markStatement
    | 'test' postfix 'empty' ';'                                    # emptyStatement
    | 'test' expression 'notin' postfix ';'                         # notInStatement
    | postfix ( op = ('=' | '+=' | '-=' | '!') value = expression
              | op = '?' value = expression ('when' guard = expression)?
              )? ';'                                                # simpleStatement
    ;

branch: (timeout = 'timeout' | fair = 'fair'? (name 'in' range)?) ('when' expression)? block;

// A pattern is parsed as an expression: only name lookup can tell `x` from `fin`.
arm: sum '=>' block;

// A quantifier reaches as far to the right as it can, so it ends a chain of `&&` and `||`. The
// builder of the AST makes `&&` bind tighter.
expression: quantified | comparison (op = ('&&' | '||') expression)?;
quantified: ops += '!'* word = ('exists' | 'forall') name 'in' range ':' expression;
comparison: sum (ops += ('==' | '!=' | '<' | '<=' | '>' | '>=') sum)?;
sum: product (ops += ('+' | '-') product)*;
product: unary (ops += ('*' | '/' | '%') unary)*;
unary: ops += ('!' | '-')* (postfix | conditional);
conditional: 'if' expression outcome ('else' 'if' expression outcome)* 'else' outcome;
outcome: '{' expression '}';
postfix: primary suffix*;
suffix: '.' name | index = '[' expression ']' | '(' (expression (',' expression)*)? ')';
primary
    : INTEGER
    | truth = ('true' | 'false')
    | name
    | paren = '(' expression ')'
    | '[' expression ((',' expression)* | ';' typeName) ']'
    ;

property
    : word = ('reachable' | 'never' | 'recurs' | 'ltl' | 'ctl') formula qualifier?  # formulaProperty
    | formula 'leadsto' formula qualifier?                                          # leadsToProperty
    | 'counts' postfix                                                              # countsProperty
    | 'always' formula qualifier?                                                   # alwaysProperty
    | name name?? qualifier?                                                        # plainProperty
    ;
qualifier: 'in' 'every' 'run' | 'fairly' | 'almost' 'surely';

formula
    : '(' formula ')'
    | op = ('A' | 'E') '[' formula 'U' formula ']'
    | ( op = ('!' | 'G' | 'F' | 'X' | 'GF' | 'FG' | 'AG' | 'AF' | 'AX' | 'EG' | 'EF' | 'EX')
      | op = '[' ']'
      | op = '<' '>'
      ) formula
    | <assoc = right> formula op = ('U' | 'R' | 'W') formula
    | formula op = '&&' formula
    | formula op = '||' formula
    | <assoc = right> formula op = '->' formula
    | <assoc = right> formula op = '<->' formula
    | op = ('exists' | 'forall') name 'in' range ':' formula
    | comparison (action = ('!' | '?') message = sum)?
    ;

// Words that are keywords in one place only stay free as names.
name
    : IDENTIFIER
    | 'check' | 'empty' | 'init' | 'int' | 'lossy' | 'perfect' | 'type' | 'when'
    | 'reachable' | 'never' | 'recurs' | 'leadsto' | 'ltl' | 'ctl' | 'counts' | 'exists' | 'forall'
    | 'fair' | 'every' | 'run' | 'fairly' | 'almost' | 'surely'
    | 'record' | 'capacity' | 'atomic' | 'may' | 'timeout' | 'always'
    | 'A' | 'E' | 'G' | 'F' | 'X' | 'U' | 'R' | 'W' | 'GF' | 'FG'
    | 'AG' | 'AF' | 'AX' | 'EG' | 'EF' | 'EX'
    ;

IDENTIFIER: LETTER (LETTER | [0-9])*;
INTEGER: [0-9]+;
STRING: '"' ~["\n]* '"';

LINE_COMMENT: '//' ~[\n]* -> channel(HIDDEN);
BLOCK_COMMENT: '/*' (~'*' | '*'+ ~[*/])* '*'+ '/' -> channel(HIDDEN);
BLANK: [ \t\n]+ -> skip;

// Mistakes are tokens too, so that they are reported like any other.
OPEN_COMMENT: '/*' (~'*' | '*'+ ~[*/])* '*'* EOF;
STRAY: .;

fragment LETTER: [A-Za-z_\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u1FFF\u3040-\uD7FF];
