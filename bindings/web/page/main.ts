// Puts the page together.

import { Answer } from "./answer";
import { checkWhileTyping } from "./checking";
import { notify } from "./dom";
import { useFiles } from "./files";
import { Formula } from "./formula";
import { Library } from "./library";
import { useLinks } from "./links";
import { useQuestions } from "./questions";
import { Tabs } from "./tabs";
import { Task } from "./task";

const [task, tabs] = [new Task(), new Tabs()];
task.on(["load"], () => notify(""));
checkWhileTyping(task);
useQuestions(task, new Answer(task, tabs, new Formula(task, tabs)));

// It loads the first task, which all of the above must hear of.
const library = new Library(task);
useFiles(task, library);
useLinks(task, library);
