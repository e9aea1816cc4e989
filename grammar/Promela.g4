// Promela, as it is after the preprocessor and lib/promela/reader/tokens.cpp. That expands inlines,
// adds the semicolons that line ends imply, and gives some names and symbols the types below.
grammar Promela;

tokens { PROCTYPE_NAME, TYPE_NAME, IN, IMPLIES, NEXT, UNTIL, WEAK_UNTIL, RELEASE }

file: (proctype | claim | ltl | structure | mtypes | declaration | ';')* EOF;

proctype
  : ( (active='active' ('[' copies=expr ']')?)? ('proctype' | 'D_proctype') name=PROCTYPE_NAME
      '(' (declaration (';' declaration)* ';'?)? ')'
    | name='init'
    )
    priority? ('provided' '(' provided=expr ')')? block
  ;
priority: 'priority' NUMBER;
claim: 'never' NAME? block;
ltl: 'ltl' NAME? '{' expr ';'? '}';

structure: 'typedef' TYPE_NAME '{' (declaration | ';')+ '}';
mtypes: 'mtype' (':' set=NAME)? '='? '{' names+=NAME (','? names+=NAME)* ','? '}';
declaration: ('hidden' | 'show' | 'local')? type declarator (',' declarator)*;
type
  : word=('bit' | 'bool' | 'byte' | 'pid' | 'short' | 'int' | 'unsigned' | 'chan' | TYPE_NAME)
  | word='mtype' (':' NAME)?
  ;
declarator
  : NAME ('[' length=expr ']')? (':' width=NUMBER)?
    ('=' (channel | '{' values+=expr (',' values+=expr)* '}' | value=expr))?
  ;
channel: '[' expr ']' 'of' '{' type (',' type)* '}';

block: '{' sequence '}';
sequence: statement? ((';' | '->') statement?)*;
statement
  : NAME ':' statement?                                                          # labelled
  | declaration                                                                  # declare
  | ('xr' | 'xs') reference (',' reference)*                                     # exclusive
  | ('if' ('::' sequence)+ 'fi' | loop='do' ('::' sequence)+ 'od')               # choice
  | word=('atomic' | 'd_step')? block                                            # grouped
  | 'for' '(' reference (':' expr '..' expr | IN reference) ')' ';'? block       # forLoop
  | 'select' '(' reference ':' expr '..' expr ')'                                # selection
  | ('break' | 'goto' NAME)                                                      # jump
  | 'else'                                                                       # otherwise
  | 'assert' expr                                                                # assertion
  | ('printf' '(' STRING (',' expr)* ')' | 'printm' '(' expr ')')                # print
  | expr ( op='=' expr | op=('++' | '--') | op=('!' | '!!') sent
         | op=('?' | '??') (received | keeps='<' received '>') )?                # simple
  ;
sent: expr (',' expr)* ('(' expr (',' expr)* ')')?;
received: wanted (',' wanted)* ('(' received ')')?;
wanted: reference | 'eval' '(' expr ')' | minus='-'? constant | '(' received ')';

expr
  : constant                                                                     # literal
  | reference (op=('?' | '??') '[' received ']')?                                # variable
  | '(' expr ('->' expr ':' expr)? ')'                                           # bracketed
  | op=('len' | 'empty' | 'nempty' | 'full' | 'nfull') '(' reference ')'         # measure
  | 'run' PROCTYPE_NAME '(' (expr (',' expr)*)? ')' priority?                    # run
  | PROCTYPE_NAME ('[' expr ']')? ('@' NAME | ':' reference)                     # remote
  | op=('timeout' | 'np_' | '_pid' | '_nr_pr')                                   # builtIn
  | op=('!' | '!!' | '-' | '~') expr                                             # prefix
  | expr op=('*' | '/' | '%') expr                                               # infix
  | expr op=('+' | '-') expr                                                     # infix
  | expr op=('<<' | '>>') expr                                                   # infix
  | expr op=('<' | '<=' | '>' | '>=') expr                                       # infix
  | expr op=('==' | '!=') expr                                                   # infix
  | expr op='&' expr                                                             # infix
  | expr op='^' expr                                                             # infix
  | expr op='|' expr                                                             # infix
  | op=('[]' | '<>' | NEXT) expr                                                 # prefix
  | expr op=(UNTIL | WEAK_UNTIL | RELEASE) expr                                  # infix
  | expr op=('&&' | '/\\') expr                                                  # infix
  | expr op=('||' | '\\/') expr                                                  # infix
  | expr op=(IMPLIES | '<->') expr                                               # infix
  ;
reference: component ('.' component)*;
component: NAME ('[' expr ']')?;
constant: NUMBER | CHARACTER | 'true' | 'false' | 'skip';

NAME: [a-zA-Z_] [a-zA-Z0-9_]*;
NUMBER: [0-9]+;
CHARACTER: '\'' (~['\\\n] | '\\' ~'\n') '\'';
STRING: '"' (~["\\\n] | '\\' ~'\n')* '"';
BLANK: [ \t\r\n\f]+ -> skip;
OTHER: .;
